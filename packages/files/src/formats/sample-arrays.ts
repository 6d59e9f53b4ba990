import type { SampleArrays } from '@pipewire-ts/stream';
import type { PcmEncoding } from './pcm.js';

interface ArrayType {
  new (buffer: ArrayBufferLike, offset: number, length: number): ArrayBufferView;
  name: string;
  BYTES_PER_ELEMENT: number;
}

const ARRAY_TYPES: Partial<Record<PcmEncoding, ArrayType>> = {
  S8: Int8Array,
  S16: Int16Array,
  S32: Int32Array,
  S24_32: Int32Array,
  F32: Float32Array,
  F64: Float64Array,
};

export const arrayTypeOf = (format: PcmEncoding): ArrayType => ARRAY_TYPES[format] ?? Uint8Array;

/** The format's array for these bytes. It fills its buffer, so that the buffer can be transferred. */
export function samplesOf<Format extends PcmEncoding>(
  bytes: Uint8Array,
  format: Format,
): SampleArrays[Format] {
  const Type = arrayTypeOf(format);
  const { buffer } = bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
  return new Type(buffer, 0, bytes.length / Type.BYTES_PER_ELEMENT) as SampleArrays[Format];
}
