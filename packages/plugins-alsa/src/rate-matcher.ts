/** The loop's natural frequency in rad/s: high to lock on, then low so that jitter is not heard. */
const FIRST_FREQUENCY = 2.5;
const LAST_FREQUENCY = 0.2;
const SETTLING_SECONDS = 3;
const MAX_CORRECTION = 0.05;
/** A larger change from one cycle to the next would click. */
const MAX_STEP = 0.005;

const limited = (value: number, limit = MAX_CORRECTION): number =>
  Math.min(Math.max(value, -limit), limit);

/** Finds the speed at which a card keeps pace with another clock: a critically damped PI loop. */
export class RateMatcher {
  speed = 1;
  #age = 0;
  #error = 0;
  #drift = 0;

  /** After a jump of the card's buffer. What is known of the drift stays. */
  realign(): void {
    this.#error = 0;
  }

  /** Takes how many seconds `early` for the card a cycle of `duration` seconds has come. */
  update(early: number, duration: number): void {
    this.#age += duration;
    const wanted = Math.max(FIRST_FREQUENCY / (1 + this.#age / SETTLING_SECONDS), LAST_FREQUENCY);
    // With long cycles, a faster loop would ring.
    const frequency = Math.min(wanted, 0.15 / duration);
    // Clocks cannot part faster than we can correct, so any more is a wrong reading.
    const step = (early - this.#error) * 6 * frequency * duration;
    this.#error += limited(step, MAX_CORRECTION * duration);
    this.#drift = limited(this.#drift + frequency * frequency * this.#error * duration);
    const speed = 1 - limited(this.#drift + 2 * frequency * this.#error);
    this.speed += limited(speed - this.speed, MAX_STEP);
  }
}
