// Tells FLAC and Ogg that do not start with their magic number: a file with junk before it, or a
// piece of a FLAC broadcast, which has only frames.
import { parseFrameHeader, type FrameHeader } from '../codecs/flac/frame-header.js';
import { sameShape } from '../codecs/flac/stream-info.js';
import { FILE_START, MAX_HEADER_BYTES } from '../formats/flac-format.js';
import type { Input } from '../io/input.js';

const SEARCH_BYTES = 1 << 17;
/** A live stream of MP3 that starts with junk has to wait for these. */
const STREAM_SEARCH_BYTES = 1 << 14;
const FIRST_OGG_PAGE = 'OggS\0\x02';

/** Leaves the input where it is. */
export async function lateStart(input: Input): Promise<'flac' | 'ogg' | undefined> {
  const start = await input.peek(MAX_HEADER_BYTES);
  const likeMpeg = start[0] === 0xff && start[1] >= 0xe0 && !headerAt(start, 0);
  if (likeMpeg && !input.seekable) return undefined;
  const bytes = await input.peek(input.seekable ? SEARCH_BYTES : STREAM_SEARCH_BYTES);
  if (!likeMpeg && bytes.includes(FIRST_OGG_PAGE)) return 'ogg';
  if (!likeMpeg && FILE_START.test(bytes.toString('latin1'))) return 'flac';
  if (headersIn(bytes).length === 0) return undefined;
  // One header can occur by chance, but hardly two in a row.
  const headers = headersIn(await input.peek(SEARCH_BYTES));
  return headers.some((header, i) => i > 0 && follows(header, headers[i - 1])) ? 'flac' : undefined;
}

const follows = (next: FrameHeader, last: FrameHeader): boolean =>
  sameShape(next, last) && next.number === last.number + (last.variable ? last.blockSize : 1);

function headerAt(bytes: Buffer, at: number): FrameHeader | undefined {
  const synced = bytes[at + 1] >> 1 === 0x7c && at + MAX_HEADER_BYTES <= bytes.length;
  return synced ? parseFrameHeader(bytes.subarray(at)) : undefined;
}

function headersIn(bytes: Buffer): FrameHeader[] {
  const headers: FrameHeader[] = [];
  for (let at = 0; at < bytes.length; at++) {
    const header = bytes[at] === 0xff && headerAt(bytes, at);
    if (header) headers.push(header);
  }
  return headers;
}
