/**
 * Spaces frames evenly. One may come up to half a period early, so that a source which keeps the
 * rate by itself is not held back by its jitter.
 */
export class FramePace {
  #due = -Infinity;

  /** The milliseconds until the next frame may go; 0 or less if it may now. */
  delay(period: number): number {
    return this.#due - period / 2 - performance.now();
  }

  /** A frame has gone. After a pause, the count starts anew. */
  advance(period: number): void {
    const now = performance.now();
    this.#due = (now > this.#due + period ? now : this.#due) + period;
  }
}
