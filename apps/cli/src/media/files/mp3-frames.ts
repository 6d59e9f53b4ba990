// The decoder tells nothing of damage, so it is given whole frames only.
import type { Input } from './input.js';

const KILOBITS = {
  mpeg1: [0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0],
  later: [0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0],
};
const MAX_FRAME_BYTES = 1441;
const FRAMES_FOR_CERTAINTY = 3;
const SEARCH_BYTES = 1 << 16;

export interface FrameHeader {
  rate: number;
  channels: number;
  bytes: number;
}

/** Of MPEG 1, 2 or 2.5, layer III. */
export function headerAt(bytes: Buffer, at = 0): FrameHeader | undefined {
  if (at + 4 > bytes.length || bytes[at] !== 0xff || (bytes[at + 1] & 0xe6) !== 0xe2) return;
  const divisor = [4, 0, 2, 1][(bytes[at + 1] >> 3) & 3];
  const rate = [44_100, 48_000, 32_000, 0][(bytes[at + 2] >> 2) & 3] / divisor;
  const kilobits = KILOBITS[divisor === 1 ? 'mpeg1' : 'later'][bytes[at + 2] >> 4];
  if (!divisor || !rate || !kilobits) return;
  const size = Math.floor(((divisor === 1 ? 144_000 : 72_000) * kilobits) / rate);
  const padding = (bytes[at + 2] >> 1) & 1;
  return { rate, channels: bytes[at + 3] >> 6 === 3 ? 1 : 2, bytes: size + padding };
}

/** Moves on to where frames follow each other, if that is within 64 KiB. */
export async function findFrames(input: Input): Promise<boolean> {
  const reach = FRAMES_FOR_CERTAINTY * MAX_FRAME_BYTES;
  for (let skipped = 0; skipped < SEARCH_BYTES; skipped++) {
    const bytes = await input.peek(skipped + reach);
    if (skipped >= bytes.length) break;
    let [at, count] = [skipped, 0];
    for (let header; count < FRAMES_FOR_CERTAINTY && (header = headerAt(bytes, at)); count++)
      at += header.bytes;
    if (count < FRAMES_FOR_CERTAINTY && at !== bytes.length) continue;
    await input.skip(skipped);
    return true;
  }
  return false;
}

/** Passes over ID3v2 tags, which people also put before FLAC. */
export async function skipId3(input: Input): Promise<void> {
  while (/^ID3[^]{7}/.test(await input.peekText(10))) {
    const header = await input.read(10);
    const size = header.subarray(6).reduce((sum, byte) => (sum << 7) | (byte & 0x7f), 0);
    const footer = header[5] & 0x10 ? 10 : 0;
    const end = input.position + size + footer;
    await input.skip(size + footer);
    if (input.position < end) throw input.error('is cut short in an ID3 tag');
  }
}
