import type { Lifetime } from '../host/life-cycle.js';

/** Makes a stream's calls take effect in order, whether or not the user awaits each. */
export class Turns {
  #last: Promise<unknown> = Promise.resolve();
  #callOffs = 0;

  constructor(private readonly life: Lifetime) {}

  /**
   * Calls `begin` after all earlier turns. The step that `begin` returns then runs each time that
   * the stream wakes, until the step returns true.
   */
  take(begin: () => () => boolean): Promise<void> {
    const callOffs = this.#callOffs;
    const calledOff = (): boolean => this.#callOffs !== callOffs;
    const turn = this.#last.then(() => {
      if (calledOff()) return;
      this.life.checkOpen();
      const step = begin();
      return this.life.until(() => calledOff() || step());
    });
    this.#last = turn.catch(() => {});
    return turn;
  }

  /** Resolves the turns that are waiting, without the rest of their work, as for a flush. */
  callOff(): void {
    this.#callOffs++;
    this.life.wake();
  }
}
