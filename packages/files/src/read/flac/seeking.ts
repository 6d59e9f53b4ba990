import { sameShape } from '../../codecs/flac/stream-info.js';
import type { Input } from '../../io/input.js';
import type { Frame, FrameFinder } from './frames.js';
import { MARKER } from './metadata.js';
import type { Numbering } from './numbering.js';

const SURVEY_POINTS = 16;

/** Finds frames by their numbers in a seekable file. Each call moves the input. */
export class FrameSeeker {
  #end?: Promise<number | undefined>;

  constructor(
    private readonly input: Input,
    private readonly finder: FrameFinder,
    private readonly first: Frame,
    private readonly startOf: Numbering,
  ) {}

  /**
   * The number after the last sample. Unknown if spot checks show that the numbers start anew or the
   * format changes, as in files that were joined.
   */
  end(): Promise<number | undefined> {
    return (this.#end ??= this.#survey());
  }

  /** The frame that holds the sample; or the first one, if the numbers are no guide. */
  async find(sample: number): Promise<Frame> {
    if ((await this.end()) === undefined) return this.first;
    return this.#lastUpTo(sample, this.first);
  }

  async #survey(): Promise<number | undefined> {
    const { first, startOf } = this;
    const step = (this.input.size! - first.offset) / SURVEY_POINTS;
    const placeOf = (point: number): number => Math.floor(first.offset + point * step);
    let last = first;
    const follows = (frame: Frame): boolean =>
      frame.offset <= last.offset || (sameShape(frame, first) && startOf(frame) > startOf(last));
    for (let point = 1; point <= SURVEY_POINTS; point++) {
      const frame = await (point < SURVEY_POINTS
        ? this.#between(placeOf(point), placeOf(point + 1))
        : this.#lastUpTo(Infinity, last));
      if (frame && !follows(frame)) return undefined;
      last = frame ?? last;
    }
    return startOf(last) + last.blockSize;
  }

  async #lastUpTo(sample: number, known: Frame): Promise<Frame> {
    let [low, high] = [known, this.input.size!];
    while (high - low.offset > 1) {
      const middle = Math.floor((low.offset + high) / 2);
      const frame = await this.#between(middle, high);
      if (frame && this.startOf(frame) <= sample) low = frame;
      else high = middle;
    }
    return low;
  }

  async #between(from: number, to: number): Promise<Frame | undefined> {
    this.input.seek(from);
    for (let found; (found = await this.finder.next(to)); await this.input.skip(1))
      if (found !== MARKER) return found;
    return undefined;
  }
}
