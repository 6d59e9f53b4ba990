import type { SampleEncoding } from '@pipewire-ts/native-core';
import { ENCODING_BYTES } from '@pipewire-ts/native-core/internal';

/**
 * The arrays that hold each format's samples. A format is interleaved and little-endian, unless its
 * name ends in `P` (planar: an array for each channel) or `BE` (big-endian).
 */
export interface SampleArrays {
  /** Unsigned 8 bits, with silence at 128. */
  U8: Uint8Array;
  /** Signed 8 bits. */
  S8: Int8Array;
  /** Signed 16 bits. */
  S16: Int16Array;
  /** Signed 24 bits, in three bytes. */
  S24: Uint8Array;
  /** Signed 24 bits, in the low bits of 32. */
  S24_32: Int32Array;
  /** Signed 32 bits. */
  S32: Int32Array;
  /** 32-bit floats, with full scale at ±1. */
  F32: Float32Array;
  /** 64-bit floats, with full scale at ±1. */
  F64: Float64Array;
  /** The bytes of big-endian `S16`. */
  S16BE: Uint8Array;
  /** The bytes of big-endian `S24`. */
  S24BE: Uint8Array;
  /** The bytes of big-endian `S24_32`. */
  S24_32BE: Uint8Array;
  /** The bytes of big-endian `S32`. */
  S32BE: Uint8Array;
  /** The bytes of big-endian `F32`. */
  F32BE: Uint8Array;
  /** The bytes of big-endian `F64`. */
  F64BE: Uint8Array;
  /** G.711 µ-law. */
  ULAW: Uint8Array;
  /** G.711 A-law. */
  ALAW: Uint8Array;
  /** An array of `U8` for each channel. */
  U8P: Uint8Array[];
  /** An array of `S8` for each channel. */
  S8P: Int8Array[];
  /** An array of `S16` for each channel. */
  S16P: Int16Array[];
  /** An array of `S24` for each channel. */
  S24P: Uint8Array[];
  /** An array of `S24_32` for each channel. */
  S24_32P: Int32Array[];
  /** An array of `S32` for each channel. */
  S32P: Int32Array[];
  /** An array of `F32` for each channel. */
  F32P: Float32Array[];
  /** An array of `F64` for each channel. */
  F64P: Float64Array[];
}

/** How samples are stored; see {@link SampleArrays}. */
export type SampleFormat = keyof SampleArrays;

export type Samples = SampleArrays[SampleEncoding];

export interface SamplesType {
  new (buffer: ArrayBuffer): Samples;
  new (length: number): Samples;
  BYTES_PER_ELEMENT: number;
}

const LITTLE_ENDIAN: Partial<Record<SampleEncoding, SamplesType>> = {
  U8: Uint8Array,
  S8: Int8Array,
  S16: Int16Array,
  S24: Uint8Array,
  S24_32: Int32Array,
  S32: Int32Array,
  F32: Float32Array,
  F64: Float64Array,
};

export const SAMPLE_FORMATS = [
  ...Object.keys(ENCODING_BYTES),
  ...Object.keys(LITTLE_ENDIAN).map((name) => `${name}P`),
];

export const encodingOf = (format: SampleFormat): SampleEncoding =>
  format.replace(/P$/, '') as SampleEncoding;

export const arrayTypeOf = (encoding: SampleEncoding): SamplesType =>
  LITTLE_ENDIAN[encoding] ?? Uint8Array;

/** Unlike `instanceof`, this also knows the typed arrays of another realm. */
export const typeNameOf = (value: unknown): string =>
  ArrayBuffer.isView(value) ? (value as Uint8Array)[Symbol.toStringTag] : typeof value;
