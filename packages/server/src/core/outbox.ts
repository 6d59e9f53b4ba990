const REPORT_BYTES = 256;
export const WAIT = Symbol('wait');

/**
 * Sends what is true when it runs. One with many messages is a generator that yields after each,
 * or yields `WAIT` to stop until the next `run`.
 * `merged`: it stands for several changes.
 */
export type Report = (merged: boolean) => Iterator<unknown> | void;

/**
 * What a client is yet to be told of the objects that it watches. A report becomes messages only
 * once the client has read the earlier ones, and a newer report of the same thing replaces it. So a
 * slow reader takes little memory, however large the graph is and however fast others change it.
 */
export class Outbox {
  /** About how much memory the waiting reports take. */
  bytes = 0;
  readonly #waiting = new Map<unknown, { report: Report; merged: boolean; bytes: number }>();
  #current?: Iterator<unknown> | void;
  /** Counts the barriers, which no report may pass. */
  #epoch = 0;
  #running = false;

  constructor(
    private readonly isCongested: () => boolean,
    private readonly failed: (error: unknown) => void,
  ) {}

  /** Whether a report would have to wait. */
  get busy(): boolean {
    return this.#waiting.size > 0 || this.#current !== undefined || this.isCongested();
  }

  /** `subject` names what it reports on, and `bytes` is what it holds on to. */
  post(report: Report, subject?: string, bytes = 0): void {
    const key = subject === undefined ? {} : `${this.#epoch} ${subject}`;
    const merged = this.#remove(key);
    const entry = { report, merged, bytes: REPORT_BYTES + 2 * (subject?.length ?? 0) + bytes };
    this.#waiting.set(key, entry);
    this.bytes += entry.bytes;
    this.run();
  }

  /** Runs `report` after all that has been posted so far. */
  postBarrier(report: Report): void {
    this.#epoch++;
    this.post(report);
  }

  /** Goes on for as long as the client has room. */
  run(): void {
    if (this.#running) return;
    this.#running = true;
    while ((this.#current ?? this.#waiting.size > 0) && !this.isCongested())
      if (this.#step() === WAIT) break;
    this.#running = false;
  }

  clear(): void {
    this.#waiting.clear();
    this.#current = undefined;
  }

  #step(): unknown {
    try {
      if (!this.#current) {
        const [[key, { report, merged }]] = this.#waiting;
        this.#remove(key);
        this.#current = report(merged);
      }
      const step = this.#current?.next();
      if (step?.done) this.#current = undefined;
      return step?.value;
    } catch (error) {
      this.#current = undefined;
      return this.failed(error);
    }
  }

  #remove(key: unknown): boolean {
    this.bytes -= this.#waiting.get(key)?.bytes ?? 0;
    return this.#waiting.delete(key);
  }
}
