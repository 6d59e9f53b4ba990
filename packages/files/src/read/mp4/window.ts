// Which of a track's frames are the sound, without what the encoder has added before and after it.
import type { Input } from '../../io/input.js';
import type { PacketCodec } from '../packet-codec.js';
import { all, find, timeAt, type Box } from './boxes.js';
import type { PacketTables } from './tables.js';

export interface Window {
  start: number;
  /** Infinity if the tables do not list all packets. */
  end: number;
}

/** No encoder adds more frames at one end. */
const MAX_PADDING = 1 << 13;
/** The frames before the sound, those after it, and those of the sound. */
const GAPLESS_TAG = /iTunSMPB[^]{16} ?[\da-f]{8} ([\da-f]{8}) [\da-f]{8} ([\da-f]{16})/i;

/** The units in a second, from an mvhd or mdhd box. */
export const timescaleOf = (header: Box | undefined): number =>
  header?.body.readUInt32BE(header.body[0] === 1 ? 20 : 12) ?? 0;

export async function windowOf(
  input: Input,
  moov: Box,
  trak: Box,
  tables: PacketTables,
  { decoder, packetFrames, preSkip = 0 }: PacketCodec,
): Promise<Window> {
  const { rate } = decoder.format;
  const unit = rate / timescaleOf(find(trak, 'mdia/mdhd'));
  const movieUnit = rate / timescaleOf(find(moov, 'mvhd'));
  // Some writers round the durations, so the packets are counted where that is possible.
  const last = Math.round(tables.lastDuration * unit);
  const listed = packetFrames
    ? tables.count * packetFrames -
      (last > 0 && tables.count > 0 ? Math.max(0, packetFrames - last) : 0)
    : Math.round((await tables.totalDuration()) * unit);
  const total = find(moov, 'mvex') ? Infinity : listed;

  const [edit, ...more] = editsIn(find(trak, 'edts/elst')?.body);
  if (more.length > 0) {
    input.warn('ERR_UNSUPPORTED', 'has several edits, which are ignored: the whole track is read');
    return { start: preSkip, end: total };
  }
  const start = edit ? Math.round(edit.start * unit) : preSkip;
  // An edit's length is rounded to the movie's units, which are often milliseconds.
  const editEnd = edit?.length && total < Infinity ? start + edit.length * movieUnit : Infinity;
  const end = editEnd + movieUnit < total ? Math.round(editEnd) : total;

  const [tagStart, tagLength] = gaplessTag(moov).map((time) => Math.round(time * unit));
  const tagApplies = tagStart <= Math.min(MAX_PADDING, end) && (start === 0 || start === tagStart);
  if (!tagApplies) return { start: Math.min(start, end), end };
  // A tag stays as it is when a file is cut or joined, so its length may be out of date.
  const tagEnd = tagStart + tagLength;
  return { start: tagStart, end: end - tagEnd <= MAX_PADDING ? Math.min(tagEnd, end) : end };
}

/** The first two edits that play a part of the track. */
function editsIn(elst: Buffer | undefined): { start: number; length: number }[] {
  if (!elst) return [];
  const width = elst[0] === 1 ? 8 : 4;
  const size = 2 * width + 4;
  const edits = [];
  const end = Math.min(elst.length, 8 + size * Math.min(elst.readUInt32BE(4), 1024));
  for (let at = 8; at + size <= end && edits.length < 2; at += size) {
    // A start of -1 is a wait before the sound.
    if (elst.readInt8(at + width) >= 0)
      edits.push({ length: timeAt(elst, at), start: timeAt(elst, at + width) });
  }
  return edits;
}

function gaplessTag(moov: Box): number[] {
  const tags = all(find(moov, 'udta/meta/ilst') ?? find(moov, 'meta/ilst'), '----');
  const found = tags.map(({ body }) => GAPLESS_TAG.exec(body.toString('latin1'))).find(Boolean);
  return found?.slice(1).map((digits) => parseInt(digits, 16)) ?? [];
}
