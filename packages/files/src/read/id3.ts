import type { Input } from '../io/input.js';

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
