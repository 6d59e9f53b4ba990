import { invalidArgument } from '@pipewire-ts/client/internal';
import { ENCODING_BYTES, type SampleEncoding } from '@pipewire-ts/native-core';

/**
 * The arrays that hold each format's samples. Formats are interleaved and little-endian, unless
 * they end in `P` (an array for each channel) or `BE`. `S24` is three bytes, `S24_32` the low 24
 * bits of four, and `ULAW` and `ALAW` are G.711.
 */
export interface SampleArrays {
  U8: Uint8Array;
  S8: Int8Array;
  S16: Int16Array;
  S24: Uint8Array;
  S24_32: Int32Array;
  S32: Int32Array;
  F32: Float32Array;
  F64: Float64Array;
  S16BE: Uint8Array;
  S24BE: Uint8Array;
  S24_32BE: Uint8Array;
  S32BE: Uint8Array;
  F32BE: Uint8Array;
  F64BE: Uint8Array;
  ULAW: Uint8Array;
  ALAW: Uint8Array;
  U8P: Uint8Array[];
  S8P: Int8Array[];
  S16P: Int16Array[];
  S24P: Uint8Array[];
  S24_32P: Int32Array[];
  S32P: Int32Array[];
  F32P: Float32Array[];
  F64P: Float64Array[];
}

/** How a stream's samples are stored; see {@link SampleArrays}. */
export type SampleFormat = keyof SampleArrays;

type Samples = SampleArrays[SampleEncoding];
type SamplesType = {
  new (buffer: ArrayBuffer): Samples;
  new (length: number): Samples;
  BYTES_PER_ELEMENT: number;
};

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

const typeNameOf = (value: unknown): string =>
  ArrayBuffer.isView(value) ? (value as Uint8Array)[Symbol.toStringTag] : typeof value;

const bytesOf = (view: ArrayBufferView): Uint8Array =>
  new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

/** Translates between the arrays that users see and a ring's interleaved bytes. */
export class SampleLayout<Format extends SampleFormat> {
  readonly frameBytes: number;
  readonly #type: SamplesType;
  readonly #planar: boolean;
  /** The array elements of one sample. */
  readonly #width: number;

  constructor(
    private readonly format: Format,
    private readonly channels: number,
  ) {
    const encoding = encodingOf(format);
    this.#planar = encoding !== format;
    this.#type = LITTLE_ENDIAN[encoding] ?? Uint8Array;
    this.#width = ENCODING_BYTES[encoding] / this.#type.BYTES_PER_ELEMENT;
    this.frameBytes = ENCODING_BYTES[encoding] * channels;
  }

  /** @throws `ERR_INVALID_ARGUMENT` unless they are whole frames of the format. */
  toBytes(samples: SampleArrays[Format] | Uint8Array): Uint8Array {
    const actual = typeNameOf(samples);
    const view = this.#planar ? this.#interleave(samples as Samples[]) : (samples as Samples);
    if (!this.#planar && actual !== this.#type.name && actual !== 'Uint8Array') {
      const expected = [...new Set([this.#type.name, 'Uint8Array'])].join(' or ');
      throw invalidArgument(`The type of ${this.format} samples`, expected, actual);
    }
    if (view.byteLength % this.frameBytes !== 0) {
      const expected = `a multiple of a frame's ${this.frameBytes} bytes`;
      throw invalidArgument('The size of the samples', expected, view.byteLength);
    }
    return bytesOf(view);
  }

  fromBytes(buffer: ArrayBuffer): SampleArrays[Format] {
    const interleaved = new this.#type(buffer);
    if (!this.#planar) return interleaved as SampleArrays[Format];
    return Array.from({ length: this.channels }, (_, channel) => {
      const plane = new this.#type(interleaved.length / this.channels);
      for (let i = 0; i < plane.length; i++) plane[i] = interleaved[this.#place(channel, i)];
      return plane;
    }) as SampleArrays[Format];
  }

  #interleave(planes: Samples[]): Samples {
    const fits = (plane: Samples): boolean =>
      typeNameOf(plane) === this.#type.name && plane.length === planes[0].length;
    if (!Array.isArray(planes) || planes.length !== this.channels || !planes.every(fits)) {
      const describe = (plane: Samples): string => `${typeNameOf(plane)}(${plane?.length})`;
      throw invalidArgument(
        `${this.format} samples`,
        `a list of ${this.channels} ${this.#type.name}s of one length`,
        Array.isArray(planes) ? planes.map(describe) : typeNameOf(planes),
      );
    }
    const interleaved = new this.#type(planes[0].length * this.channels);
    planes.forEach((plane, channel) => {
      for (let i = 0; i < plane.length; i++) interleaved[this.#place(channel, i)] = plane[i];
    });
    return interleaved;
  }

  /** Where element `index` of a channel's plane lies among interleaved samples. */
  #place(channel: number, index: number): number {
    const part = index % this.#width;
    return (index - part) * this.channels + channel * this.#width + part;
  }
}
