// Which of a track's frames are the sound, without what the encoder has added before and after it.
import type { Input } from '../../io/input.js';
import type { PacketCodec } from '../packet-codec.js';
import { all, find, timeAt, type Box } from './boxes.js';
import type { Clock } from './clock.js';
import type { PacketTables } from './tables.js';

export interface Window {
  start: number;
  /** Infinity if the tables do not tell. */
  end: number;
  /** Near the end, if the tables list all packets. */
  roughEnd?: number;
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
  clock: Clock,
  { packetFrames, preSkip = 0 }: PacketCodec,
): Promise<Window> {
  const movieUnit = clock.rate / timescaleOf(find(moov, 'mvhd'));
  const listed = find(moov, 'mvex') ? undefined : await listedFrames(tables, clock, packetFrames);
  const [roughEnd, total] = [listed?.frames, listed?.exact ? listed.frames : Infinity];

  const [edit, ...more] = editsIn(find(trak, 'edts/elst')?.body);
  if (more.length > 0) {
    input.warn('ERR_UNSUPPORTED', 'has several edits, which are ignored: the whole track is read');
    return { start: Math.min(preSkip, total), end: total, roughEnd };
  }
  const start = edit?.start ? clock.framesIn(edit.start) : preSkip;
  const editEnd = edit?.length ? start + edit.length * movieUnit : Infinity;
  // An edit's length is rounded to the movie's units, which are often milliseconds.
  const slack = listed?.exact ? movieUnit : movieUnit + clock.usualFrames;
  const end = listed && editEnd + slack < listed.frames ? Math.round(editEnd) : total;

  const [tagStart, tagLength] = gaplessTag(moov).map((time) => clock.framesIn(time));
  const tagApplies = tagStart <= Math.min(MAX_PADDING, end) && (start === 0 || start === tagStart);
  if (!tagApplies) return { start: Math.min(start, end), end, roughEnd };
  // A tag stays as it is when a file is cut or joined, so its length may be out of date.
  const tagEnd = tagStart + tagLength;
  const lengthApplies = Math.min(end, roughEnd ?? end) - tagEnd <= MAX_PADDING;
  return { start: tagStart, end: lengthApplies ? Math.min(tagEnd, end) : end, roughEnd };
}

/** Some writers round the durations, so the packets are counted where that is possible. */
async function listedFrames(
  tables: PacketTables,
  clock: Clock,
  packetFrames?: number,
): Promise<{ frames: number; exact: boolean }> {
  const { total, last, common } = await tables.durations();
  const [usual, lastFrames] = [clock.usualFrames, clock.framesIn(last)];
  // A writer that does not know the last duration gives 0.
  const even = clock.framesIn(common ?? NaN) === usual && lastFrames > 0 && lastFrames <= usual;
  if (clock.isPcm || !(packetFrames || even))
    return { frames: clock.framesIn(total), exact: clock.isPcm };
  const padding = lastFrames > 0 && tables.count > 0 ? Math.max(0, usual - lastFrames) : 0;
  return { frames: tables.count * usual - padding, exact: true };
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
