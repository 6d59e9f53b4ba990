/** Promises that each wait for a condition. Their owner says when a condition may have changed. */
export class Waiters {
  readonly #checks = new Set<() => void>();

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

  /** Tests every condition again. */
  readonly recheck = (): void => this.#checks.forEach((check) => check());
}
