import { RateMatcher } from '@pipewire-ts/spa-node';

/** The mean fill level of this many seconds becomes the level to hold. */
const MEASURING_SECONDS = 1;
/** A pipe fills in chunks, far less evenly than a sound card, so the matcher's time runs slower. */
const TIME_SCALE = 0.1;
/** A larger error comes from a burst or a stall of the writer, not from its clock. */
const MAX_ERROR_SECONDS = 0.02;
/** After such an error has lasted this long, the new fill level becomes the level to hold. */
const JUMP_SECONDS = 1;
const MAX_CORRECTION = 0.01;

const limited = (value: number, limit: number): number => Math.min(Math.max(value, -limit), limit);

/**
 * Finds the speed at which to read a pipe whose writer has a clock of its own. Only a writer that
 * keeps on writing changes the speed, so a short sound and the end of a long one play as they are.
 */
export class WriterPace {
  /** From 0.99 to 1.01. */
  speed = 1;
  /** Whether the writer has shown that it has a clock. */
  live = false;
  #matcher = new RateMatcher();
  /** The fill level to hold, in seconds, or NaN until it has been measured. */
  #target = NaN;
  #fillSum = 0;
  #seconds = 0;
  #secondsAstray = 0;

  /** `rate` is that of the pipe's samples. */
  constructor(private readonly rate: number) {}

  /** Returns to speed 1: the writer has stopped, or waits for the reader and so has no clock. */
  reset(): void {
    if (this.live) this.#matcher = new RateMatcher();
    this.live = false;
    this.speed = 1;
    this.#target = NaN;
    this.#fillSum = this.#seconds = 0;
  }

  /** Takes the fill level in a cycle and the cycle's length, both in frames. */
  update(fill: number, frames: number, hasWritten: boolean): void {
    const duration = frames / this.rate;
    this.#fillSum += (fill / this.rate) * duration;
    const seconds = (this.#seconds += duration);
    const measuring = Number.isNaN(this.#target);
    if (!hasWritten || (measuring && seconds < MEASURING_SECONDS)) return;
    const mean = this.#fillSum / seconds;
    this.#fillSum = this.#seconds = 0;
    if (measuring) this.#target = mean;
    this.live = true;
    const error = this.#target - mean;
    const ahead = limited(error, MAX_ERROR_SECONDS);
    this.#secondsAstray = ahead === error ? 0 : this.#secondsAstray + seconds;
    if (this.#secondsAstray > JUMP_SECONDS) this.#target = NaN;
    const wanted = this.#matcher.update(ahead * TIME_SCALE, seconds * TIME_SCALE);
    this.speed = 1 + limited(wanted - 1, MAX_CORRECTION);
  }
}
