import { PipeWireError } from '@pipewire-ts/spa-pod';
import { refuse } from '../plugin/choices.js';

/** The loop's natural frequency in rad/s: high to lock on, then low so that jitter is not heard. */
const FIRST_FREQUENCY = 2.5;
const LAST_FREQUENCY = 0.2;
/** A drift of 0.5% moves the level by about this many seconds, divided by the frequency. */
const STRAY_TIMES_FREQUENCY = 0.002;
const SETTLING_SECONDS = 3;
const MAX_CORRECTION = 0.05;
/** A larger change from one cycle to the next would click. */
const MAX_STEP = 0.005;

const limited = (value: number, limit = MAX_CORRECTION): number =>
  Math.min(Math.max(value, -limit), limit);

/**
 * Finds the speed at which a node keeps pace with a clock other than the graph's, such as that of a
 * sound card, a pipe or a network peer. It locks on within seconds, and then reacts ever more slowly,
 * so that jitter is not heard. It is a critically damped PI loop, and makes no objects.
 *
 * @example A source, whose queue another clock fills
 * ```ts
 * const matcher = new RateMatcher();
 * // Call this in each `process`. `missing` is how many frames the queue is below its target.
 * function follow(host: NodeHost, missing: number, frames: number, rate: number): void {
 *   host.setSpeed(matcher.update(missing / rate, frames / rate));
 * }
 * ```
 */
export class RateMatcher {
  #speed = 1;
  #age = 0;
  #error = 0;
  #drift = 0;
  readonly #firstFrequency: number;

  /**
   * Starts at a speed of 1.
   *
   * @param tolerance - Roughly how many seconds the fill level may stray while locking on to a clock
   *   that is 0.5% off. The default, about a millisecond, suits a sound card. With more, the speed
   *   reacts less to jitter: take a tenth of the target fill for packets from a network.
   */
  constructor(tolerance = STRAY_TIMES_FREQUENCY / FIRST_FREQUENCY) {
    if (!Number.isFinite(tolerance) || tolerance <= 0)
      refuse('tolerance', 'a number of seconds above 0', tolerance);
    this.#firstFrequency = Math.min(STRAY_TIMES_FREQUENCY / tolerance, FIRST_FREQUENCY);
  }

  /** The result of the last {@link update}: from 0.95 to 1.05, and 1 at first. */
  get speed(): number {
    return this.#speed;
  }

  /** Call it when the fill level has jumped, as after an underrun. The measured drift is kept. */
  realign(): void {
    this.#error = 0;
  }

  /**
   * Takes one reading of the fill level, and returns the speed for `host.setSpeed`.
   *
   * @param ahead - By how many seconds the node is ahead of the other clock, which lowers the speed.
   *   If the node takes from a queue, that is the target fill minus the present fill. If the node adds
   *   to a queue, it is the present fill minus the target.
   * @param duration - The seconds since the last reading, usually one cycle.
   */
  update(ahead: number, duration: number): number {
    if (!Number.isFinite(ahead) || !Number.isFinite(duration) || duration < 0) {
      throw new PipeWireError(
        'ERR_INVALID_ARGUMENT',
        `update takes two finite numbers of seconds, the second not negative, not ${ahead} and ${duration}.`,
      );
    }
    this.#age += duration;
    const first = this.#firstFrequency;
    const wanted = Math.max(
      first / (1 + this.#age / SETTLING_SECONDS),
      Math.min(first, LAST_FREQUENCY),
    );
    // With long cycles, a faster loop would ring.
    const frequency = Math.min(wanted, 0.15 / duration);
    // Clocks cannot part faster than we can correct, so any more is a wrong reading.
    const step = (ahead - this.#error) * 6 * frequency * duration;
    this.#error += limited(step, MAX_CORRECTION * duration);
    this.#drift = limited(this.#drift + frequency * frequency * this.#error * duration);
    const speed = 1 - limited(this.#drift + 2 * frequency * this.#error);
    return (this.#speed += limited(speed - this.#speed, MAX_STEP));
  }
}
