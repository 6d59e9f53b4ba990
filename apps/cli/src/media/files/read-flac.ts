import { FLACDecoder } from '@wasm-audio-decoders/flac';
import { positionsOf } from './channel-mask.js';
import { decode } from './decoded.js';
import {
  LAST_BLOCK,
  MASK_COMMENT,
  STREAMINFO,
  STREAMINFO_BYTES,
  VORBIS_COMMENT,
} from './flac-format.js';
import { readFrame } from './flac-frames.js';
import type { Input } from './input.js';
import type { AudioSource } from './pcm.js';

/** For 1 to 8 channels. */
const USUAL_MASKS = [0x4, 0x3, 0x7, 0x33, 0x37, 0x3f, 0x70f, 0x63f];

export async function read(input: Input): Promise<AudioSource> {
  const { info, mask } = await readMetadata(input);
  const rate = info.readUIntBE(10, 3) >> 4;
  const channels = ((info[12] >> 1) & 7) + 1;
  const bits = ((info.readUInt16BE(12) >> 4) & 31) + 1;
  const frames = info.readUIntBE(13, 5) % 2 ** 36;
  // The decoder divides by the largest sample, where PipeWire divides by one more.
  const scale = 2 ** (bits - 1);
  const exact = (sample: number): number => Math.round(sample * (scale - 1)) / scale;

  async function* blocks(): AsyncGenerator<Uint8Array> {
    const decoder = new FLACDecoder();
    await decoder.ready;
    let decoded = 0;
    for (let frame: Buffer | undefined; (frame = await readFrame(input));) {
      const block = await decode(input, channels, () => decoder.decodeFrames([frame]), exact);
      decoded += block.length / 4 / channels;
      yield block;
    }
    if (decoded < frames)
      throw input.error(`is cut short: ${frames - decoded} of its ${frames} samples are missing`);
  }
  const positions = positionsOf(mask ?? USUAL_MASKS[channels - 1], channels);
  const format = { format: 'F32' as const, rate, channels, positions };
  return { format, frames: frames || undefined, blocks: blocks() };
}

async function readMetadata(input: Input): Promise<{ info: Buffer; mask?: number }> {
  await input.skip('fLaC'.length);
  let [info, mask]: [Buffer?, number?] = [];
  for (let last = 0; !last;) {
    const header = await input.need(4, 'its metadata');
    const block = await input.need(header.readUIntBE(1, 3), 'its metadata');
    const type = header[0] & ~LAST_BLOCK;
    last = header[0] & LAST_BLOCK;
    if (type === STREAMINFO && block.length === STREAMINFO_BYTES) info ??= block;
    if (!info) break;
    if (type !== VORBIS_COMMENT) continue;
    const found = new RegExp(`${MASK_COMMENT}=(0x[\\da-f]+)`, 'i').exec(block.toString('latin1'));
    if (found) mask = Number(found[1]);
  }
  if (!info) throw input.error('does not start with a STREAMINFO block');
  return { info, mask };
}
