import { MPEGDecoder } from 'mpg123-decoder';
import { decode, formatChange } from './decoded.js';
import type { Input } from './input.js';
import { findFrames, headerAt, skipId3, type FrameHeader } from './mp3-frames.js';
import type { AudioSource } from './pcm.js';

/** The end, or a tag that stands there. */
const END = /^(TAG|APETAGEX|LYRICSBEGIN|$)/;

/** The input stands at a frame. */
export async function read(input: Input): Promise<AudioSource> {
  const { rate, channels } = headerAt(await input.peek(4))!;
  const fits = (header: FrameHeader): boolean =>
    header.rate === rate && header.channels === channels;
  async function* blocks(): AsyncGenerator<Uint8Array> {
    const decoder = new MPEGDecoder();
    await decoder.ready;
    let damage: Error | undefined;
    for (;;) {
      await skipId3(input);
      const header = headerAt(await input.peek(4));
      if (header && fits(header)) {
        const frame = await input.need(header.bytes, 'its last frame');
        yield await decode(input, channels, () => decoder.decode(frame));
        continue;
      }
      const next = header && headerAt(await input.peek(header.bytes + 4), header.bytes);
      if (next && !fits(next)) throw formatChange(input);
      const at = input.position;
      await skipZeros(input);
      if (!END.test(await input.peekText(16)))
        damage ??= input.error(`is damaged: there is no MP3 frame at byte ${at}`);
      if (header) await input.skip(1);
      if (!(await findFrames(input))) break;
    }
    if (damage) throw damage;
  }
  return { format: { format: 'F32', rate, channels }, blocks: blocks() };
}

/** Padding at the end, or the hole in an unfinished download. */
async function skipZeros(input: Input): Promise<void> {
  for (let bytes; (bytes = await input.peek(4096))[0] === 0;) {
    const other = bytes.findIndex(Boolean);
    await input.skip(other < 0 ? bytes.length : other);
  }
}
