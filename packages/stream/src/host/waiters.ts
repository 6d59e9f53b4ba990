/** Code that waits for a node. The owner says when something may have changed. */
export class Waiters {
  readonly #checks = new Set<() => void>();
  /** The usual case of one sleeper touches no collection, which counts in code that runs cold. */
  #sleeper?: () => void;
  #otherSleepers?: (() => void)[];

  /** Resolves once `condition` holds, and fails if `condition` throws. The first test is at once. */
  until(condition: () => boolean): Promise<void> {
    return new Promise((resolve, reject) => {
      const check = (): void => {
        try {
          if (!condition()) return;
          resolve();
        } catch (error) {
          reject(error instanceof Error ? error : new Error(String(error)));
        }
        this.#checks.delete(check);
      };
      this.#checks.add(check);
      check();
    });
  }

  /** Calls `wake` once: within the next `ring`, or just after the next `recheck`. */
  sleep(wake: () => void): void {
    if (this.#sleeper === undefined) this.#sleeper = wake;
    else (this.#otherSleepers ??= []).push(wake);
  }

  /** Tests every condition again. Sleepers wake later, as the caller may be amid a change. */
  readonly recheck = (): void => {
    this.#checks.forEach((check) => check());
    if (this.#sleeper !== undefined) void Promise.resolve().then(this.ring);
  };

  /** Wakes the sleepers now. */
  readonly ring = (): void => {
    const first = this.#sleeper;
    if (first === undefined) return;
    const others = this.#otherSleepers;
    this.#sleeper = this.#otherSleepers = undefined;
    first();
    if (others !== undefined) for (const wake of others) wake();
  };
}
