// The tags that stand before, between and after MPEG frames.
import { id3Size } from '../id3.js';

/** Enough to tell any tag. */
export const TAG_START_BYTES = 32;
const ID3V1_BYTES = 128;
const APE_HEADER_BYTES = 32;
const APE_IS_HEADER = 1 << 29;

/** An APE tag need not have a header, and Lyrics3 states its size only at its end. */
const TAG_ENDS = ['APETAGEX', 'LYRICS200', 'LYRICSEND'];
export const TAG_END_LETTERS = TAG_ENDS.map((end) => end.charCodeAt(0));

/** The size of the tag, or of the end of a tag, that these bytes begin with; otherwise 0. */
export function tagSize(bytes: Buffer): number {
  const text = bytes.toString('latin1', 0, TAG_START_BYTES);
  if (text.startsWith('APETAGEX') && bytes.length >= APE_HEADER_BYTES)
    return APE_HEADER_BYTES + (bytes.readUInt32LE(20) & APE_IS_HEADER ? bytes.readUInt32LE(12) : 0);
  if (text.startsWith('TAG')) return ID3V1_BYTES;
  return TAG_ENDS.find((end) => text.startsWith(end))?.length ?? id3Size(bytes);
}

/** Whether these bytes show that what came before them was part of a tag. */
export function endsTag(bytes: Buffer): boolean {
  const text = bytes.toString('latin1', 0, TAG_START_BYTES);
  return TAG_ENDS.some((end) => text.startsWith(end)) && tagSize(bytes) <= APE_HEADER_BYTES;
}
