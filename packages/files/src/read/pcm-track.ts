import { frameBytes, type PcmFormat } from '../formats/pcm.js';
import type { Input } from '../io/input.js';
import type { Block, Track } from './track.js';

/** A writer that cannot seek leaves a length near 2^31 or 2^32 in the header. */
export const isPlaceholder = (length: number): boolean => (length & 0x7fffffff) >= 0x7f000000;

/** The next `length` bytes as samples; all the rest by default. */
export function pcmTrack(
  input: Input,
  container: string,
  format: PcmFormat,
  length = Infinity,
): Track {
  if (format.channels === 0) throw input.error('has no channels');
  const frame = frameBytes(format);
  const start = input.position;
  const end = start + length - (length % frame || 0);
  const present = Math.max(start, Math.min(end, input.size ?? Infinity));
  const frames = Math.floor((present - start) / frame);
  return {
    container,
    codec: { ULAW: 'ulaw', ALAW: 'alaw' }[format.format as string] ?? 'pcm',
    format,
    frames: frames === Infinity ? undefined : frames,
    async *blocks(): AsyncGenerator<Block, void> {
      while (input.position < end) {
        const bytes = await input.readSome(end - input.position, frame);
        if (bytes.length < frame) break;
        yield { bytes };
      }
      if (input.position < end && end < Infinity)
        input.cutShort(`${end - input.position} bytes of its audio are missing`);
    },
    seek(wanted) {
      const at = Math.min(wanted, frames);
      input.seek(start + at * frame);
      return Promise.resolve(at);
    },
  };
}
