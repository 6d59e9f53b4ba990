import type { Input } from '../io/input.js';

export const ID3_HEADER_BYTES = 10;
const HAS_FOOTER = 0x10;

/** The whole size of the ID3v2 tag that these bytes begin with, or 0. */
export function id3Size(bytes: Buffer): number {
  if (bytes.length < ID3_HEADER_BYTES || bytes.toString('latin1', 0, 3) !== 'ID3') return 0;
  const [version, , flags, ...digits] = bytes.subarray(3, ID3_HEADER_BYTES);
  if (version < 2 || version > 4) return 0;
  const size = digits.reduce((sum, digit) => (sum << 7) | (digit & 0x7f), 0);
  return size + ID3_HEADER_BYTES * (version === 4 && flags & HAS_FOOTER ? 2 : 1);
}

/** Passes over ID3v2 tags, which people also put before FLAC. */
export async function skipId3(input: Input): Promise<void> {
  for (let size; (size = id3Size(await input.peek(ID3_HEADER_BYTES)));) {
    const end = input.position + size;
    await input.skip(size);
    if (input.position < end) throw input.error('is cut short in an ID3 tag');
  }
}
