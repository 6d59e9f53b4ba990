/** How long one client is served before the others get their turn. */
const SLICE_MS = 5;
/** After a step that could not be split and took longer than this, a client waits as long again. */
const LONG_STEP_MS = 20;
/** A step also looks long when the whole process was stopped. */
const LONGEST_REST_MS = 500;

/** Shares the server's thread: a client that has had its slice waits for the event loop's next turn. */
export class Pace {
  /** While the client has to wait: resolves when it may go on. */
  resting?: Promise<void>;
  #spent = 0;
  #lastEnd = 0;
  #working = false;

  constructor(private readonly listener: { rest(): void; goOn(): void }) {}

  /** Does `work` on the client's time. */
  spend<Result>(work: () => Result): Result {
    if (this.#working) return work();
    const start = performance.now();
    if (start - this.#lastEnd > SLICE_MS) this.#spent = 0;
    this.#working = true;
    try {
      return work();
    } finally {
      this.#working = false;
      this.#lastEnd = performance.now();
      this.#spent += this.#lastEnd - start;
      if (this.#spent >= SLICE_MS && !this.resting) this.#rest(this.#lastEnd - start);
    }
  }

  /** Like `spend`, once the client has time. */
  async inTurn<Result>(work: () => Result): Promise<Result> {
    while (this.resting) await this.resting;
    return this.spend(work);
  }

  #rest(lastStep: number): void {
    this.resting = new Promise((resolve) => {
      const wake = (): void => {
        this.resting = undefined;
        this.#spent = 0;
        resolve();
        // After those who have waited in `inTurn`, which its next requests would starve.
        queueMicrotask(() => this.listener.goOn());
      };
      if (lastStep < LONG_STEP_MS) setImmediate(wake);
      else setTimeout(wake, Math.min(lastStep, LONGEST_REST_MS));
    });
    this.listener.rest();
  }
}
