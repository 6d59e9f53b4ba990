import { maskIn, parseStreamInfo, type StreamInfo } from '../../codecs/flac/stream-info.js';
import {
  LAST_BLOCK,
  STREAMINFO,
  STREAMINFO_BYTES,
  VORBIS_COMMENT,
} from '../../formats/flac-format.js';
import type { Input } from '../../io/input.js';

export const MARKER = 'fLaC';
/** Forbidden, so that no block starts like a frame. */
const INVALID_TYPE = 127;
const FRAME_START = /^\xff[\xf8\xf9]/;
const HEADER_BYTES = 4;
const PIECE_BYTES = 1 << 16;
/** More than the comment with the channel mask has. */
const OVERLAP_BYTES = 64;

/** Reads from the marker on. Stops at a block that makes no sense, where the frames may be. */
export async function readMetadata(input: Input): Promise<StreamInfo | undefined> {
  await input.skip(MARKER.length);
  let [info, mask]: [StreamInfo?, number?] = [];
  let lastBodyAt = input.position;
  for (let last = false; !last;) {
    const header = await input.peek(HEADER_BYTES);
    if (header.length < HEADER_BYTES) throw input.error('is cut short in its metadata');
    const type = header[0] & ~LAST_BLOCK;
    last = header[0] >= LAST_BLOCK;
    const size = header.readUIntBE(1, 3);
    const end = input.position + HEADER_BYTES + size;
    if (type === INVALID_TYPE || (info && end > (input.size ?? Infinity))) {
      // The size of the block before may be wrong, and may have led past some frames.
      if (input.seekable && !FRAME_START.test(header.toString('latin1'))) input.seek(lastBodyAt);
      break;
    }
    await input.skip(HEADER_BYTES);
    lastBodyAt = input.position;
    if (type === STREAMINFO && size >= STREAMINFO_BYTES)
      info ??= parseStreamInfo(await input.need(STREAMINFO_BYTES, 'its metadata'));
    if (type === VORBIS_COMMENT) mask ??= await findMask(input, end);
    await input.skip(end - input.position);
    if (input.position < end) throw input.error('is cut short in its metadata');
  }
  return info && { ...info, mask };
}

/** Searches piece by piece, as comments can hold megabytes. */
async function findMask(input: Input, end: number): Promise<number | undefined> {
  let mask: number | undefined;
  for (;;) {
    const piece = await input.peek(Math.min(PIECE_BYTES, end - input.position));
    // A piece's end can cut the number off, and then the next piece has all of it.
    mask = maskIn(piece) ?? mask;
    if (piece.length < PIECE_BYTES) return mask;
    await input.skip(PIECE_BYTES - OVERLAP_BYTES);
  }
}
