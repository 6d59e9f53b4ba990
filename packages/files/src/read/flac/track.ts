import { formatOf, sameShape, type StreamInfo } from '../../codecs/flac/stream-info.js';
import type { PcmFormat } from '../../formats/pcm.js';
import type { Input } from '../../io/input.js';
import { canFill, silences } from '../packets.js';
import type { Block, Track } from '../track.js';
import { FrameFinder, type Frame } from './frames.js';
import { MARKER, readMetadata } from './metadata.js';
import { numberingOf, type Numbering } from './numbering.js';
import { FrameSeeker } from './seeking.js';

/** How the tags and the padding start that may follow the frames. */
const TRAILER = /^(TAG|ID3|APETAGEX|LYRICS|\0{8}|\0*$)/;
const TRAILER_BYTES = 8;

/** One file's audio. Files that were joined have several parts. */
interface Part {
  info?: StreamInfo;
  first: Frame;
  startOf: Numbering;
  /** The number of the first sample, which is above 0 in a piece of a broadcast. */
  origin: number;
}

/** Starts at the marker, or at a frame of a stream that has no metadata. */
export async function read(input: Input): Promise<Track> {
  const finder = new FrameFinder(input);
  const part = await readPart(input, finder);
  if (!part) return emptyTrack(input, finder.info);
  const { info, first, startOf, origin } = part;
  const format = formatOf(first, info);
  const seeker = new FrameSeeker(input, finder, first, startOf);
  let end = (origin === 0 && info?.frames) || undefined;
  if (end === undefined && input.seekable) {
    end = await seeker.end();
    input.seek(first.end);
  }
  let [frame, sample] = [first, origin];
  return {
    container: 'flac',
    codec: 'flac',
    format,
    frames: end === undefined ? undefined : Math.max(0, end - origin),
    async *blocks() {
      let next = yield* blocksOf(input, finder, part, frame, sample);
      for (let joined; next === MARKER && (joined = await readPart(input, finder));)
        next = yield* blocksOf(input, finder, joined, joined.first, joined.origin);
    },
    async seek(goal) {
      finder.info = info;
      frame = await seeker.find(origin + goal);
      sample = frame === first ? origin : startOf(frame);
      input.seek(frame.end);
      return sample - origin;
    },
  };
}

function emptyTrack(input: Input, info?: StreamInfo): Track {
  if (!info) throw input.error('has neither a STREAMINFO block nor a FLAC frame');
  if (info.frames > 0) throw input.error('is cut short or damaged before its first FLAC frame');
  const format = formatOf(info, info);
  const seek = (): Promise<number> => Promise.resolve(0);
  return { container: 'flac', codec: 'flac', format, frames: 0, async *blocks() {}, seek };
}

/** Reads up to the end of the first frame. */
async function readPart(input: Input, finder: FrameFinder): Promise<Part | undefined> {
  let start = input.position;
  let first: Frame | typeof MARKER | undefined =
    (await input.peekText(MARKER.length)) === MARKER ? MARKER : await finder.next();
  for (; first === MARKER; first = await finder.next()) {
    finder.info = await readMetadata(input);
    start = input.position;
  }
  if (!first) return undefined;
  const { info } = finder;
  const startOf = await numberingOf(input, first, info);
  if (info && !sameShape(first, info)) input.damaged('its STREAMINFO disagrees with its frames');
  if (first.offset === start) return { info, first, startOf, origin: startOf(first) };
  input.damaged(`bytes ${start} to ${first.offset} are no valid FLAC frames`);
  const lostStart = info?.frames && canFill(startOf(first), first.rate);
  return { info, first, startOf, origin: lostStart ? 0 : startOf(first) };
}

/** Decodes a part from a `frame` that was just read. `sample` is the number of the next to give. */
async function* blocksOf(
  input: Input,
  finder: FrameFinder,
  { info, first, startOf, origin }: Part,
  frame: Frame,
  sample: number,
): AsyncGenerator<Block, typeof MARKER | undefined> {
  let format: PcmFormat = formatOf(frame, info);
  if (frame === first) yield* silences(format, startOf(frame) - sample);
  for (;;) {
    // The first frame is given again after a seek, and its user may change a block.
    yield { bytes: frame === first ? frame.samples.slice() : frame.samples, format };
    sample = startOf(frame) + frame.blockSize;
    const ragged = !TRAILER.test(await input.peekText(TRAILER_BYTES));
    const next = await finder.next();
    if (!next || next === MARKER) {
      // A piece of a file states its own length, or the whole file's.
      const stated = info?.frames === sample - origin ? sample : (info?.frames ?? 0);
      // A piece that lacks the file's start, and ends with a whole frame, was cut on purpose.
      if (sample < stated && (origin === 0 || ragged))
        input.cutShort(`${stated - sample} of its ${stated} frames are missing`);
      else if (stated > 0 && sample > stated)
        input.damaged(`it has more than its ${stated} frames`);
      else if (stated === 0 && ragged && (!next || input.position > frame.end))
        input.damaged(`the FLAC frame at byte ${frame.end} is incomplete or invalid`);
      return next;
    }
    const changed = !sameShape(next, frame);
    const { blockSize } = frame;
    const lost = changed ? 0 : startOf(next, blockSize) - startOf(frame, blockSize) - blockSize;
    if (next.offset > frame.end)
      input.damaged(`bytes ${frame.end} to ${next.offset} are no valid FLAC frames`);
    else if (lost > 0) input.damaged(`${lost} frames are missing at byte ${next.offset}`);
    if (canFill(lost, frame.rate)) yield* silences(format, lost);
    if (changed) format = formatOf(next, info);
    frame = next;
  }
}
