import { setTimeout as sleep } from 'node:timers/promises';

const LONGEST_WAIT_MS = 40;

/**
 * Makes one commit serve many requests. A commit's time grows with the node's links, so a commit
 * for each link would take quadratic time. Each batch waits eight times as long as the last commit
 * took.
 */
export class CommitBatches {
  #batch?: Promise<void>;
  #notBefore = 0;

  constructor(private readonly commit: () => void) {}

  /** Resolves once the changes so far are committed. */
  join(): Promise<void> {
    return (this.#batch ??= this.#commitWhenDue());
  }

  async #commitWhenDue(): Promise<void> {
    const wait = this.#notBefore - performance.now();
    // Without a wait, the batch is what has come in the same read.
    await (wait >= 1 ? sleep(wait) : undefined);
    this.#batch = undefined;
    const start = performance.now();
    this.commit();
    const end = performance.now();
    this.#notBefore = end + Math.min(8 * (end - start), LONGEST_WAIT_MS);
  }
}
