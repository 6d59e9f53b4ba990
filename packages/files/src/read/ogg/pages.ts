// Ogg is read by our own code, after RFC 3533. The parsers on npm fail on packets that span pages,
// check no checksum, or cannot start in the middle of a file.
import { crcStep } from '../../formats/crc.js';
import type { Input } from '../../io/input.js';

export interface Page {
  /** The places of the page's first byte, and of the byte after its last. */
  offset: number;
  end: number;
  /** Tells the streams of one file apart. */
  serial: number;
  /** Counts the pages of a stream. */
  sequence: number;
  /** The stream's time, in frames, after the last packet that ends on the page. */
  granule?: number;
  /** Whether the page starts in the middle of a packet. */
  continued: boolean;
  first: boolean;
  last: boolean;
  /** Whether the file ends inside the page, whose checksum is then unchecked. */
  cut: boolean;
  /** The size of each segment of the body. */
  segments: Buffer;
  body: Buffer;
}

/** With the version. */
const CAPTURE = 'OggS\0';
const HEADER_BYTES = 27;
const [FLAGS_AT, GRANULE_AT, SERIAL_AT, SEQUENCE_AT, CHECKSUM_AT] = [5, 6, 14, 18, 22];
/** Other times below 0 are those of audio before a cut, which ffmpeg keeps. */
const NO_GRANULE = -1;
const [CONTINUED, FIRST, LAST] = [1, 2, 4];
/** A page holds no more marks by chance. The bound keeps a byte from being checked for many false pages. */
const MAX_INNER_CAPTURES = 4;
const crc32 = crcStep(32, 0x04c11db7);

/** Goes to the next valid page that starts before byte `limit`, and leaves it in place. */
export async function findPage(input: Input, limit = Infinity): Promise<Page | undefined> {
  while (input.position < limit) {
    const bytes = await input.peekSome(HEADER_BYTES);
    if (bytes.length < HEADER_BYTES) {
      await input.skip(bytes.length);
      break;
    }
    const at = candidateIn(bytes);
    const page = at === 0 ? await pageHere(input) : undefined;
    if (page) return page;
    await input.skip(at < 0 ? bytes.length - CAPTURE.length : at || 1);
  }
  return undefined;
}

/** The place of the first mark that has no other mark in its header, or -1. */
function candidateIn(bytes: Buffer): number {
  let at = bytes.indexOf(CAPTURE);
  for (let next; (next = bytes.indexOf(CAPTURE, at + 1)) > 0 && next - at < HEADER_BYTES;)
    at = next;
  return at;
}

/** Whether a page has more than `most` marks after its own. */
function hasInnerCaptures(page: Buffer, most: number): boolean {
  for (let [count, at] = [0, 0]; (at = page.indexOf(CAPTURE, at + 1)) > 0;)
    if (++count > most) return true;
  return false;
}

/** The page at the input's position, if it is the first of a stream. It is left in place. */
export async function firstPageHere(input: Input): Promise<Page | undefined> {
  const header = await input.peek(HEADER_BYTES);
  const starts = header.length === HEADER_BYTES && header.indexOf(CAPTURE) === 0;
  return starts && header[FLAGS_AT] & FIRST ? pageHere(input) : undefined;
}

async function pageHere(input: Input): Promise<Page | undefined> {
  const bodyAt = HEADER_BYTES + (await input.peek(HEADER_BYTES))[HEADER_BYTES - 1];
  const segments = (await input.peek(bodyAt)).subarray(HEADER_BYTES);
  const size = segments.reduce((sum, segment) => sum + segment, bodyAt);
  const bytes = await input.peek(size);
  const cut = bytes.length < size;
  // A damaged size can also reach past the end, but then other pages follow.
  if (hasInnerCaptures(bytes, cut ? 0 : MAX_INNER_CAPTURES)) return undefined;
  if (!cut && checksum(bytes) !== bytes.readInt32LE(CHECKSUM_AT)) return undefined;
  const granule = Number(bytes.readBigInt64LE(GRANULE_AT));
  return {
    offset: input.position,
    end: input.position + bytes.length,
    serial: bytes.readUInt32LE(SERIAL_AT),
    sequence: bytes.readUInt32LE(SEQUENCE_AT),
    granule: granule !== NO_GRANULE && Number.isSafeInteger(granule) ? granule : undefined,
    continued: (bytes[FLAGS_AT] & CONTINUED) !== 0,
    first: (bytes[FLAGS_AT] & FIRST) !== 0,
    last: (bytes[FLAGS_AT] & LAST) !== 0,
    cut,
    segments,
    body: bytes.subarray(bodyAt),
  };
}

/** The checksum's own bytes count as zeros. */
function checksum(page: Buffer): number {
  let crc = 0;
  for (let i = 0; i < CHECKSUM_AT + 4; i++) crc = crc32(crc, i < CHECKSUM_AT ? page[i] : 0);
  for (let i = CHECKSUM_AT + 4; i < page.length; i++) crc = crc32(crc, page[i]);
  return crc;
}
