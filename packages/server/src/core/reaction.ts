import type { Context } from './context.js';

/** Up to this many objects a pass is too quick to be worth putting off. */
const SMALL_GRAPH = 128;
const LONGEST_WAIT_MS = 250;

/**
 * A pass over the graph that runs once after any number of changes. In a large graph it waits for
 * six times as long as it last took, so that no stream of changes makes it fill the thread.
 */
export class Reaction {
  #requested = false;
  #closed = false;
  #notBefore = 0;

  constructor(
    private readonly context: Context,
    private readonly pass: () => void,
  ) {}

  request(): void {
    if (!this.#requested) queueMicrotask(this.#runWhenDue);
    this.#requested = true;
  }

  close(): void {
    this.#closed = true;
  }

  readonly #runWhenDue = (): void => {
    const wait = this.context.globals.size > SMALL_GRAPH ? this.#notBefore - performance.now() : 0;
    if (wait <= 0) this.#run();
    else if (wait < 1) setImmediate(this.#run);
    else setTimeout(this.#run, wait);
  };

  readonly #run = (): void => {
    if (this.#closed) return;
    this.#requested = false;
    const start = performance.now();
    this.context.guard(this.pass);
    const end = performance.now();
    this.#notBefore = end + Math.min(6 * (end - start), LONGEST_WAIT_MS);
  };
}
