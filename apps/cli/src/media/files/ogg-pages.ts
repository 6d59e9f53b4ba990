// The decoders check no page, and would play noise for a damaged one.
import { crcStep } from './crc.js';
import type { Input } from './input.js';

const HEADER_BYTES = 27;
const CHECKSUM_AT = 22;
const crc32 = crcStep(32, 0x04c11db7);

export interface OggPage {
  bytes: Buffer;
  body: Buffer;
  /** Tells the streams of one file apart. */
  serial: number;
  /** The frames of its stream up to its end. */
  granule: number;
  first: boolean;
  last: boolean;
}

function checksum(page: Buffer): number {
  let crc = 0;
  for (let i = 0; i < page.length; i++) {
    const byte = i >= CHECKSUM_AT && i < CHECKSUM_AT + 4 ? 0 : page[i];
    crc = crc32(crc, byte);
  }
  return crc;
}

export async function readPage(input: Input): Promise<OggPage> {
  const at = input.position;
  const header = await input.need(HEADER_BYTES, 'its audio');
  if (header.toString('latin1', 0, 4) !== 'OggS')
    throw input.error(`is damaged: there is no Ogg page at byte ${at}`);
  const sizes = await input.need(header[HEADER_BYTES - 1], 'its audio');
  const size = sizes.reduce((sum, part) => sum + part, 0);
  const body = await input.need(size, 'its audio');
  const bytes = Buffer.concat([header, sizes, body]);
  if (checksum(bytes) !== header.readInt32LE(CHECKSUM_AT))
    throw input.error(`is damaged: the page at byte ${at} has a wrong checksum`);
  const [first, last] = [2, 4].map((flag) => (header[5] & flag) !== 0);
  const granule = Number(header.readBigInt64LE(6));
  return { bytes, body, serial: header.readUInt32LE(14), granule, first, last };
}
