import { withDeadline } from '@pipewire-ts/client/internal';
import type { PipeWireError } from '@pipewire-ts/spa-pod';

/**
 * Looks at the graph for the cause of an error, and gives an error that names the cause. Returns
 * undefined for an error that it knows nothing about.
 */
export type Clarifier = (error: PipeWireError) => Promise<Error> | undefined;

/** How long the daemon gets to show the cause of an error. */
const CLARIFY_MS = 1000;

/** Keeps a node's errors in order while some of them wait to be clarified. */
export class ErrorQueue {
  readonly #clarifiers: Clarifier[] = [];
  /** The delivery of the last error that had to wait. A later error must not overtake it. */
  #lastDelivery?: Promise<void>;

  /** An error that is still waiting when `isClosed` turns true is dropped. */
  constructor(private readonly isClosed: () => boolean) {}

  /** The clarifier that was added last is asked first. */
  addClarifier(clarifier: Clarifier): void {
    this.#clarifiers.unshift(clarifier);
  }

  /**
   * Calls `deliver` with the error or a clearer one: at once, unless there is something to wait
   * for.
   */
  add(error: Error, deliver: (error: Error) => void): void {
    let clearer: Promise<Error> | undefined;
    for (const clarify of this.#clarifiers) clearer ??= clarify(error as PipeWireError);
    if (!clearer && !this.#lastDelivery) return deliver(error);
    const known = withDeadline(
      { timeout: CLARIFY_MS },
      String,
      async () => (await clearer) ?? error,
    );
    const delivery: Promise<void> = Promise.all([
      known.catch(() => error),
      this.#lastDelivery,
    ]).then(([clear]) => {
      if (this.#lastDelivery === delivery) this.#lastDelivery = undefined;
      if (!this.isClosed()) deliver(clear);
    });
    this.#lastDelivery = delivery;
  }
}
