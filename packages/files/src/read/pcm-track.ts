import { frameBytes, type PcmFormat } from '../formats/pcm.js';
import type { Input } from '../io/input.js';
import type { Block, Track } from './track.js';

/** Whole frames are read at once, so their size needs a bound. libsndfile has the same one. */
const MAX_FILE_CHANNELS = 1024;

/** A writer that cannot seek leaves a length near 2^31 or 2^32 in the header. */
export const isPlaceholder = (length: number): boolean =>
  [2 ** 31, 2 ** 32].some((limit) => Math.abs(length - limit) <= 2 ** 24 + 2 ** 16);

export function checkChannels(input: Input, channels: number): void {
  if (channels === 0) throw input.error('has no channels');
  if (channels > MAX_FILE_CHANNELS)
    throw input.error(`has ${channels} channels, but at most ${MAX_FILE_CHANNELS} are read`);
}

/** The error for a codec that we do not read, given in words. */
export const rareCodec = (input: Input, container: string, codec: string): Error =>
  input.unsupported(`holds ${codec}, which cannot be read from ${container.toUpperCase()} files`);

/** Warns if the input has run out before `end`, or with `stray` bytes that hold no whole frame. */
export function checkEnd(input: Input, end: number, stray: number): void {
  if (end === Infinity) {
    // A single byte is the padding of a chunk.
    if (stray > 1) input.damaged('it ends in the middle of a frame');
  } else if (input.position < end)
    input.cutShort(`${end - input.position} bytes of its audio are missing`);
}

/** The next `length` bytes as samples; all the rest by default. */
export function pcmTrack(
  input: Input,
  container: string,
  format: PcmFormat,
  length = Infinity,
): Track {
  checkChannels(input, format.channels);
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
      let stray = 0;
      while (input.position < end) {
        const bytes = await input.readSome(end - input.position, frame);
        stray = bytes.length % frame;
        if (bytes.length < frame) break;
        yield { bytes };
      }
      checkEnd(input, end, stray);
    },
    seek(wanted) {
      const at = Math.min(wanted, frames);
      input.seek(start + at * frame);
      return Promise.resolve(at);
    },
  };
}
