/** A client that does not answer for this long holds up links and other clients' calls. */
export const PONG_SECONDS = 15;
const ASYNC_BIT = 0x40000000;

/**
 * The pings that a client has yet to answer. Their age is counted in ticks of a timer, so that the
 * time for which the server's own thread was blocked does not count against the client.
 */
export class Pings {
  readonly #open = new Map<number, { tick: number; resolve: () => void }>();
  #timer?: NodeJS.Timeout;
  #ticks = 0;
  #lastSeq = 0;

  constructor(private readonly overdue: () => void) {}

  /** `send` gets the `seq` to send. Resolves on the answer. */
  ask(send: (seq: number) => void): Promise<void> {
    const seq = (this.#lastSeq = (this.#lastSeq + 1) % ASYNC_BIT) | ASYNC_BIT;
    send(seq);
    this.#timer ??= setInterval(() => this.#tick(), 1000).unref();
    return new Promise((resolve) => this.#open.set(seq, { tick: this.#ticks, resolve }));
  }

  answer(seq: number): void {
    this.#open.get(seq)?.resolve();
    this.#open.delete(seq);
    if (this.#open.size === 0) this.#timer = void clearInterval(this.#timer);
  }

  /** Stops waiting for all of them. */
  release(): void {
    for (const seq of this.#open.keys()) this.answer(seq);
  }

  #tick(): void {
    const [oldest] = this.#open.values();
    if (++this.#ticks - oldest.tick >= PONG_SECONDS) this.overdue();
  }
}
