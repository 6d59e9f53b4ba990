import type { ChannelPosition, SampleFormat } from '@pipewire-ts/stream';
import type { Input } from './input.js';

/** The bytes in a sample of each format that files hold. */
// prettier-ignore
export const SAMPLE_BYTES = {
  U8: 1, S8: 1, ULAW: 1, ALAW: 1,
  S16: 2, S24: 3, S32: 4, F32: 4, F64: 8,
  S16BE: 2, S24BE: 3, S32BE: 4, F32BE: 4, F64BE: 8,
} satisfies Partial<Record<SampleFormat, number>>;

export type PcmEncoding = keyof typeof SAMPLE_BYTES;

export interface PcmFormat {
  format: PcmEncoding;
  rate: number;
  channels: number;
  positions?: readonly ChannelPosition[];
}

/** A file's audio, as it is read. */
export interface AudioSource {
  format: PcmFormat;
  /** The length, if the file tells. */
  frames?: number;
  /** Whole interleaved frames. A damaged file gives what it has, and then fails. */
  blocks: AsyncIterable<Uint8Array>;
}

export const frameBytes = ({ format, channels }: PcmFormat): number =>
  SAMPLE_BYTES[format] * channels;

/** A writer that cannot seek leaves a length near 2^31 or 2^32 in the header. */
export const isPlaceholder = (length: number): boolean => (length & 0x7fffffff) >= 0x7f000000;

/** The next `length` bytes as samples; all the rest by default. */
export function readPcm(input: Input, format: PcmFormat, length = Infinity): AudioSource {
  if (format.channels === 0) throw input.error('has no channels');
  const frame = frameBytes(format);
  async function* blocks(): AsyncGenerator<Uint8Array> {
    for (let left = length - (length % frame || 0); left > 0;) {
      const block = await input.readSome(left, frame);
      left -= block.length;
      if (block.length >= frame) yield block;
      else if (left === Infinity) return;
      else throw input.error(`is cut short: ${left} bytes of its audio are missing`);
    }
  }
  const frames = length === Infinity ? undefined : Math.floor(length / frame);
  return { format, frames, blocks: blocks() };
}
