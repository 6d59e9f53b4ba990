import type { Lifetime } from '../host/life-cycle.js';

interface Turn {
  begin: () => () => boolean;
  step?: () => boolean;
  resolve: () => void;
  reject: (error: unknown) => void;
  next?: Turn;
}

/** Makes a stream's calls take effect in order, whether or not the user awaits each. */
export class Turns {
  #first?: Turn;
  #last?: Turn;
  #running = false;
  #asleep = false;

  /** @param eager - Whether a turn with none before it begins within `take`, and not just after. */
  constructor(
    private readonly life: Lifetime,
    private readonly eager = false,
  ) {}

  /** Whether all turns so far are over. */
  get idle(): boolean {
    return this.#first === undefined;
  }

  /**
   * Calls `begin` after all earlier turns. The step that `begin` returns then runs each time that
   * the stream wakes, until the step returns true.
   */
  take(begin: () => () => boolean): Promise<void> {
    return new Promise((resolve, reject) => {
      const turn: Turn = { begin, step: undefined, resolve, reject, next: undefined };
      const last = this.#first && this.#last;
      this.#last = turn;
      if (last) return void (last.next = turn);
      this.#first = turn;
      if (this.eager) this.advance();
      else queueMicrotask(() => this.advance());
    });
  }

  /** Resolves the turns that are waiting, without the rest of their work, as for a flush. */
  callOff(): void {
    for (let turn = this.#first; turn; turn = turn.next) turn.resolve();
    this.#first = this.#last = undefined;
  }

  /** Runs the present turn's step now. A step may itself take a turn or call off the turns. */
  advance(): void {
    if (this.#running) return;
    this.#running = true;
    for (let turn; (turn = this.#first) && (this.#finishes(turn) || turn !== this.#first);)
      if (turn === this.#first) this.#first = turn.next;
    this.#running = false;
    if (this.#first === undefined) return void (this.#last = undefined);
    if (!this.#asleep) this.life.sleep(this.#wake);
    this.#asleep = true;
  }

  readonly #wake = (): void => {
    this.#asleep = false;
    this.advance();
  };

  #finishes(turn: Turn): boolean {
    try {
      this.life.checkOpen();
      if (!(turn.step ??= turn.begin())()) return false;
      turn.resolve();
    } catch (error) {
      turn.reject(error);
    }
    return true;
  }
}
