import type { AudioAdapter } from '@pipewire-ts/engine';
import { RateMatcher } from '@pipewire-ts/spa-node';
import { cycleSeconds } from '../host/cycles.js';

/** After a jump of the fill, the seconds over which its new level is averaged. */
const OBSERVING_SECONDS = 0.5;
/** The change of speed that brings a wrong level back to the target. It is too small to be heard. */
const RETURN_SPEED = 0.002;

const limited = (value: number, limit: number): number => Math.min(Math.max(value, -limit), limit);

/**
 * Sets a stream's speed so that its fill stays at `targetFill`. All values are in the stream's seconds.
 *
 * The fill is a sawtooth twice over: packets change it in steps, and so do cycles. Measuring against a
 * position that moves on between cycles removes the second, and averaging over the time between two
 * packets removes the first.
 */
export class FillFollower {
  readonly #matcher: RateMatcher;
  #last?: { position: number; fill: number };
  #observed = { seconds: 0, sum: 0 };
  /** The level to hold now. It begins where the fill happens to be, and creeps to the target. */
  #goal?: number;

  /** @param chunk - What each read takes at once, or 0 for playback. */
  constructor(
    private readonly adapter: AudioAdapter,
    private readonly targetFill: number,
    private readonly bufferSeconds: number,
    private readonly chunk = 0,
  ) {
    this.#matcher = new RateMatcher(targetFill / 10);
  }

  /** The graph moves a whole cycle at once, so a smaller fill would run dry. */
  get target(): number {
    const least = 2 * cycleSeconds(this.adapter) + this.chunk;
    return Math.min(Math.max(this.targetFill, least), this.bufferSeconds / 2);
  }

  get targetFrames(): number {
    return Math.ceil(this.target * this.adapter.options.rate);
  }

  /** A fill above this is a backlog, which would take too long to work off by speed. */
  get ceiling(): number {
    return 1.5 * this.target + cycleSeconds(this.adapter);
  }

  /** Whether the speed is held while the fill's new level is measured. */
  get observing(): boolean {
    return this.#goal === undefined;
  }

  /** The stream's position when the last cycle began, and how far it has moved on within that cycle. */
  progress(): { start: number; since: number } {
    const { timing, options, speed } = this.adapter;
    const age = (Number(process.hrtime.bigint()) - timing.nanoseconds) / 1e9;
    const since = Math.min(Math.max(age, 0), cycleSeconds(this.adapter)) * speed;
    return { start: timing.frames / options.rate, since };
  }

  /** Call it when the fill jumps for another reason than drift. What is known of the drift stays. */
  realign(): void {
    this.#last = this.#goal = undefined;
    this.#observed = { seconds: 0, sum: 0 };
    this.#matcher.realign();
  }

  /** Takes the fill just `before` and `after` a write or a read. */
  measure(position: number, before: number, after: number): void {
    const last = this.#last;
    this.#last = { position, fill: after };
    if (!last || position <= last.position) return;
    const [duration, fill] = [position - last.position, (last.fill + before) / 2];
    if (this.#goal === undefined) return this.#observe(fill, duration);
    const { adapter, target } = this;
    this.#goal += limited(target - this.#goal, RETURN_SPEED * duration);
    // A few lost packets must not bend the pitch far.
    const excess = limited(fill - this.#goal, target / 4);
    const ahead = adapter.options.direction === 'playback' ? -excess : excess;
    adapter.speed = this.#matcher.update(ahead, duration);
  }

  #observe(fill: number, duration: number): void {
    const observed = this.#observed;
    observed.seconds += duration;
    observed.sum += fill * duration;
    if (observed.seconds >= OBSERVING_SECONDS) this.#goal = observed.sum / observed.seconds;
  }
}
