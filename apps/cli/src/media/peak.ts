import { SAMPLE_BYTES, type PcmEncoding } from './files/pcm.js';

type SampleReader = (bytes: Buffer, at: number) => number;

/** The magnitude of a G.711 byte whose inverted bits are restored: an exponent and a mantissa. */
const companded = (byte: number): number => ((16.5 + (byte & 15)) * 2 ** ((byte >> 4) & 7)) / 4096;

const READERS: Partial<Record<PcmEncoding, SampleReader>> = {
  U8: (bytes, at) => bytes[at] / 128 - 1,
  ULAW: (bytes, at) => companded(~bytes[at]) - companded(0),
  ALAW: (bytes, at) => companded(bytes[at] ^ 0x55),
  F32: (bytes, at) => bytes.readFloatLE(at),
  F32BE: (bytes, at) => bytes.readFloatBE(at),
  F64: (bytes, at) => bytes.readDoubleLE(at),
  F64BE: (bytes, at) => bytes.readDoubleBE(at),
};

/** The largest magnitude, where 1 is full scale. */
export function peakOf(samples: Uint8Array, format: PcmEncoding): number {
  const bytes = Buffer.from(samples.buffer, samples.byteOffset, samples.length);
  const width = SAMPLE_BYTES[format];
  const readInt = format.endsWith('BE') ? 'readIntBE' : 'readIntLE';
  const read = READERS[format] ?? ((_, at) => bytes[readInt](at, width) / 2 ** (8 * width - 1));
  let peak = 0;
  for (let at = 0; at < bytes.length; at += width)
    peak = Math.max(peak, Math.abs(read(bytes, at)) || 0);
  return peak;
}
