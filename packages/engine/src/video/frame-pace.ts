/**
 * Spaces frames evenly. A frame may come up to half a period early, so that jitter does not hold
 * back a source that already keeps to the rate.
 */
export class FramePace {
  #due = -Infinity;

  /** The milliseconds until the next frame may pass; 0 or less if it may pass now. */
  delay(period: number): number {
    return this.#due - period / 2 - performance.now();
  }

  /** Records that a frame has passed. After a pause, the schedule starts anew. */
  advance(period: number): void {
    const now = performance.now();
    this.#due = (now > this.#due + period ? now : this.#due) + period;
  }
}
