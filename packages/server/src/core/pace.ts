import { setTimeout as sleep } from 'node:timers/promises';

/** How far a client's time on the server's thread may run ahead of the time that it leaves to others. */
const CREDIT_MS = 50;
/**
 * Requests that have come together are served together up to this debt. A session manager would
 * otherwise act on half of a node's ports.
 */
const LONGEST_BATCH_MS = 300;
/** Work also looks long when the whole process was stopped. */
const LONGEST_REST_MS = 500;

/** Keeps one client to half of the server's thread. */
export class Pace {
  /** While the client has to wait: resolves when it may go on. */
  resting?: Promise<void>;
  #debt = 0;
  #lastEnd = 0;
  #working = false;

  /** Without a listener, nothing ever has to wait. */
  constructor(private readonly listener?: { rest(): void; goOn(): void }) {}

  /** Does `work` on the client's time. */
  spend<Result>(work: () => Result): Result {
    const { listener } = this;
    if (this.#working || !listener) return work();
    const start = performance.now();
    this.#debt = Math.max(this.#debt - (start - this.#lastEnd), 0);
    this.#working = true;
    try {
      return work();
    } finally {
      this.#working = false;
      this.#lastEnd = performance.now();
      this.#debt += this.#lastEnd - start;
      if (this.#debt >= CREDIT_MS) this.resting ??= this.#rest();
      if (this.#debt >= LONGEST_BATCH_MS) listener.rest();
    }
  }

  /** Like `spend`, once the client has time. */
  async inTurn<Result>(work: () => Result): Promise<Result> {
    while (this.resting) await this.resting;
    return this.spend(work);
  }

  async #rest(): Promise<void> {
    // The end of the batch.
    await Promise.resolve();
    this.listener!.rest();
    await sleep(Math.min(this.#debt, LONGEST_REST_MS));
    this.#debt = 0;
    this.resting = undefined;
    // After those who have waited in `inTurn`, whom its next requests would starve.
    setImmediate(() => this.listener!.goOn());
  }
}
