// Finds frames among other bytes. MPEG audio has no magic number, so only a chain of headers tells.
import {
  HEADER_BYTES,
  isPlausible,
  MAX_FREE_BYTES,
  mpegHeaderAt,
  type FrameHeader,
} from '../../codecs/mpeg-header.js';
import type { Input } from '../../io/input.js';
import { ADTS_HEADER_BYTES, adtsHeaderAt } from './adts-header.js';
import { endsTag, TAG_END_LETTERS, TAG_START_BYTES, tagSize } from './tags.js';

/** How many frames must follow each other where frames are expected, and elsewhere. */
const [SHORT_CHAIN, LONG_CHAIN] = [3, 10];
const MIN_FREE_BYTES = 48;
/** The bits of a header that stay the same in the free format. */
const FREE_HEADER_BITS = 0xfffffc00 | 0;
const MAX_STEP = 1 << 14;

/** In the free format, a frame has the size of the `last` one. */
export function headerAt(bytes: Buffer, at: number, last?: FrameHeader): FrameHeader | undefined {
  const header = mpegHeaderAt(bytes, at) ?? adtsHeaderAt(bytes, at);
  if (header?.bytes === 0 && header.kind === last?.kind)
    header.bytes = last.bytes - last.padding + header.padding;
  return header;
}

export interface Found {
  /** The frame at which the input now stands; nothing at the end. */
  header?: FrameHeader;
  /** Whether bytes were passed that are neither tags nor padding. */
  junk: boolean;
  tags: boolean;
}

export interface Search {
  /** The position at which the frames end. */
  end: number;
  /** The frame before the search. */
  last?: FrameHeader;
  /** Whether a tag or a container has said that frames will come. */
  announced?: boolean;
  /** How many bytes of junk, and of padding, to pass before giving up. */
  limits?: { junk: number; padding: number };
}

/** Moves on to the next frames. */
export async function findFrames(input: Input, search: Search): Promise<Found> {
  const { end, last, announced, limits } = search;
  const peek = (size: number): Promise<Buffer> => input.peek(Math.min(size, end - input.position));
  let [junk, padding, tags] = [0, 0, false];
  while (input.position < end && (!limits || (junk <= limits.junk && padding <= limits.padding))) {
    const start = await peek(TAG_START_BYTES);
    if (start.length === 0) break;
    // Three letters can occur by chance, so among junk an ID3v1 tag counts for nothing.
    const tag = junk === 0 || endsTag(start) ? tagSize(start) : 0;
    if (tag > 0) {
      [junk, tags] = [0, true];
      await input.skip(Math.min(tag, end - input.position));
      continue;
    }
    const header = headerAt(start, 0, last);
    // One decoder cannot go on from MPEG audio to AAC.
    if (header && (!last || (header.codec === 'aac') === (last.codec === 'aac'))) {
      const expected = announced || junk === 0 || header.kind === last?.kind;
      if (await startsChain(peek, header, expected)) return { header, junk: junk > 0, tags };
    }
    const bytes = (await input.peekSome()).subarray(0, Math.min(MAX_STEP, end - input.position));
    let step = 1;
    const isPadding = start[0] === 0 || (start[0] === 0xff && (start[1] ?? 0xff) === 0xff);
    if (bytes[0] === 0) while (bytes[step] === 0) step++;
    else if (isPadding) while (bytes[step] === 0xff && bytes[step + 2] === 0xff) step++;
    else while (step < bytes.length && !mayStart(bytes, step)) step++;
    if (isPadding) padding += step;
    else junk += step;
    await input.skip(step);
  }
  return { junk: junk > 0, tags };
}

/** A quick test for a header or the end of a tag. Near the end of the bytes, only more bytes can tell. */
function mayStart(bytes: Buffer, at: number): boolean {
  if (at + TAG_START_BYTES > bytes.length) return true;
  if (bytes[at] === 0xff) return headerAt(bytes, at) !== undefined;
  return TAG_END_LETTERS.includes(bytes[at]) && endsTag(bytes.subarray(at));
}

type Peek = (size: number) => Promise<Buffer>;

/** Also gives the `first` frame its size, if it is in the free format. */
async function startsChain(peek: Peek, first: FrameHeader, expected: boolean): Promise<boolean> {
  if (first.bytes === 0) {
    // Any bytes that repeat, such as a tone in raw samples, can look like the free format.
    if (!expected) return false;
    first.bytes = distanceToTwin(await peek(MAX_FREE_BYTES + HEADER_BYTES), MIN_FREE_BYTES);
    if (first.bytes === 0 || first.bytes - first.padding > MAX_FREE_BYTES - HEADER_BYTES)
      return false;
  }
  let [at, header, periodic] = [0, first, true];
  for (let count = 1; count <= (expected ? SHORT_CHAIN : LONG_CHAIN); count++) {
    const bytes = await peek(at + header.bytes + ADTS_HEADER_BYTES);
    const frame = bytes.subarray(at, (at += header.bytes));
    if (frame.length < header.bytes) return expected && count > 1;
    if (!isPlausible(frame, header)) return false;
    // A steady tone in raw samples repeats all its bytes, and so a false header, within the frame.
    periodic &&= distanceToTwin(frame, 1) > 0;
    const next = headerAt(bytes, at, header);
    if (next?.kind === first.kind) header = next;
    else
      return (
        expected && !periodic && endsFrames((await peek(at + TAG_START_BYTES)).subarray(at), count)
      );
  }
  return !periodic;
}

/** Whether a chain of `count` frames may end with these bytes. */
const endsFrames = (rest: Buffer, count: number): boolean =>
  count >= SHORT_CHAIN || rest.length === 0 || tagSize(rest) > 0;

/** How far the next copy of the first header is, or 0. */
function distanceToTwin(bytes: Buffer, least: number): number {
  const header = bytes.readInt32BE(0);
  for (let at = least; at + HEADER_BYTES <= bytes.length; at++)
    if (bytes[at] === 0xff && ((bytes.readInt32BE(at) ^ header) & FREE_HEADER_BITS) === 0)
      return at;
  return 0;
}
