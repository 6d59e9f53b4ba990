// Walks the frames of MPEG audio or ADTS without decoding them. Playing and seeking both use this
// walk, so they count the same samples.
import type { FrameHeader } from '../../codecs/mpeg-header.js';
import type { Input } from '../../io/input.js';
import { ADTS_HEADER_BYTES } from './adts-header.js';
import { hasSound, infoIn, type Info } from './info-frame.js';
import { findFrames, headerAt } from './sync.js';

export interface Frame {
  header: FrameHeader;
  position: number;
  /** Nothing for a frame that damage has destroyed. */
  bytes?: Buffer;
  /** Whether the frame does not follow on from the frame before. */
  restarts: boolean;
  /** The samples to play are those from `start` up to `end`. */
  start: number;
  end: number;
}

/** All that the walk knows at one place. A copy lets it start there again. */
export interface Place {
  position: number;
  last: FrameHeader;
  /** The samples that have been played. */
  played: number;
  restarts: boolean;
  /** Whether the bit rate has been constant. */
  steady: boolean;
  /** Destroyed frames that are yet to be given. */
  lost: number;
  /** The last info frame, its position, and the samples in the frames since. Joined files have several. */
  info?: Info;
  infoPosition: number;
  sinceInfo: number;
}

const BATCH_FRAMES = 64;
/** Frames of one bit rate differ from their mean size by less than this. */
const PADDING_BYTES = 4;

export class FrameWalk {
  place: Place;
  /** Nothing is reported while this is set. */
  quiet = false;

  /** The input stands at the `first` frame. */
  constructor(
    private readonly input: Input,
    private readonly end: number,
    first: FrameHeader,
  ) {
    const { position } = input;
    const counts = { played: 0, lost: 0, infoPosition: 0, sinceInfo: 0 };
    this.place = { position, last: first, restarts: true, steady: true, ...counts };
  }

  goTo(place: Place): void {
    this.place = { ...place };
    this.input.seek(place.position);
  }

  /** The next frames, as far as their bytes have come. Nothing at the end. */
  async next(): Promise<Frame[] | undefined> {
    const { input, place } = this;
    const frames: Frame[] = [];
    for (; place.lost > 0 && frames.length < BATCH_FRAMES; place.lost--)
      frames.push(this.#count(place.last));
    if (frames.length > 0) return frames;

    const room = this.end - input.position;
    const header = headerAt(await input.peek(Math.min(ADTS_HEADER_BYTES, room)), 0, place.last);
    if (header?.kind !== place.last.kind) return (await this.#passGap()) ? [] : this.#finish();
    const bytes = (await input.peekSome(header.bytes)).subarray(0, room);
    if (bytes.length < header.bytes) return this.#finish('it ends within a frame');
    let at = 0;
    for (let next; frames.length < BATCH_FRAMES && (next = headerAt(bytes, at, place.last));) {
      if (next.kind !== header.kind || at + next.bytes > bytes.length) break;
      const frame = bytes.subarray(at, (at += next.bytes));
      const info = infoIn(frame, next);
      // In mid-file, a frame with sound can have the name of an info frame by chance.
      if (info && (place.restarts || !hasSound(frame, next))) {
        const missing = this.#missing();
        if (missing) this.#damaged(`before byte ${place.position}, ${missing}`);
        Object.assign(place, { info, infoPosition: place.position, sinceInfo: 0 });
        place.restarts = place.steady = true;
      } else frames.push(this.#count(next, frame));
      place.position += next.bytes;
    }
    await input.skip(at);
    return frames;
  }

  #count(header: FrameHeader, bytes?: Buffer): Frame {
    const { place } = this;
    const { position, restarts, info, sinceInfo } = place;
    const within = (sample: number): number =>
      Math.max(0, Math.min(sample - sinceInfo, header.samples));
    const start = info ? within(info.lead) : 0;
    // Frames beyond the stated length are those of a joined file.
    const stated = info && sinceInfo < info.samples;
    const end = stated ? Math.max(start, within(info.samples - info.trail)) : header.samples;
    place.steady &&= sinceInfo === 0 || header.meanBytes === place.last.meanBytes;
    place.last = header;
    place.restarts = !bytes;
    place.sinceInfo += header.samples;
    place.played += end - start;
    return { header, position, bytes, restarts, start, end };
  }

  /** Whether frames follow. */
  async #passGap(): Promise<boolean> {
    const { input, place } = this;
    const { last, position } = place;
    const { header, junk, tags } = await findFrames(input, { end: this.end, last });
    const gap = input.position - position;
    // Zeros between frames are the hole in an unfinished download, unless they follow a whole file.
    const complete = place.sinceInfo === place.info?.samples;
    const damaged = junk || (header && gap > 0 && !tags && !complete);
    // At a cut end, the missing samples are the news.
    if (damaged && (header || !this.#missing()))
      this.#damaged(`there is no ${last.codec.toUpperCase()} frame at byte ${position}`);
    if (!header) return false;
    const { meanBytes } = header;
    if (damaged && !complete && place.steady && meanBytes && meanBytes === last.meanBytes) {
      // At a constant bit rate, a gap of whole frames tells the lost time.
      const count = Math.round(gap / meanBytes);
      if (Math.abs(gap - count * meanBytes) < PADDING_BYTES) place.lost = count;
    }
    place.restarts ||= damaged || header.kind !== last.kind;
    [place.position, place.last] = [input.position, header];
    return true;
  }

  /** Says what is lacking of the length that the info frame states. */
  #missing(): string | undefined {
    const { info, infoPosition, sinceInfo, position, last } = this.place;
    if (!info || sinceInfo >= info.samples) return;
    // Some encoders count the info frame, and damage hides frames, so the size must be short too.
    const short = info.bytes
      ? position - infoPosition < info.bytes
      : sinceInfo + last.samples < info.samples;
    return short
      ? `${info.samples - sinceInfo} of its ${info.samples} samples are missing`
      : undefined;
  }

  #finish(problem?: string): undefined {
    const { input, end } = this;
    const missing = this.#missing();
    if (this.quiet) return;
    if (missing) input.cutShort(missing);
    else if (problem && end < Infinity && (input.size ?? 0) < end) input.cutShort(problem);
    else if (problem) input.damaged(problem);
    else if (input.position < end && end < Infinity)
      input.cutShort(`${end - input.position} bytes of its audio are missing`);
  }

  #damaged(problem: string): void {
    if (!this.quiet) this.input.damaged(problem);
  }
}
