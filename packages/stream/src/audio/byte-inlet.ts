import { invalidArgument } from '@pipewire-ts/client/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';

/** The most audio that a flush takes from a piped source, which may be an endless generator. */
const MAX_BACKLOG_SECONDS = 120;
const NOTHING = new Uint8Array(0);

/** Tells whether the source that was piped in at a flush is still the one that writes. */
export type StillPiped = () => boolean;

/**
 * One way for bytes into a playback. A chunk may end anywhere. It is cut into whole frames as it
 * enters a stream's queue, which tells what is older than a flush, and played as it leaves.
 */
export class ByteInlet {
  readonly maxBacklogBytes: number;
  /** The whole frames of each chunk in the stream's queue. */
  readonly #waiting: Uint8Array[] = [];
  /** How far into a frame the bytes so far end. */
  #offset = 0;
  /** The bytes of that frame, unless a flush has dropped them. */
  #partial = NOTHING;
  /** From a flush until the next bytes that play. `backlog` is what the source may still lose. */
  #cut?: { stillPiped?: StillPiped; backlog: number };

  constructor(
    private readonly frameBytes: number,
    rate: number,
    private readonly writeFrames: (bytes: Uint8Array) => Promise<void>,
  ) {
    this.maxBacklogBytes = MAX_BACKLOG_SECONDS * rate * frameBytes;
  }

  /** Notes a chunk that enters the queue. `play` refuses one that is not bytes. */
  enter(chunk: unknown): void {
    if (!ArrayBuffer.isView(chunk)) return;
    const bytes = new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength);
    this.#waiting.push(this.#wholeFrames(this.#afterCut(bytes)));
  }

  /** Plays what is left of the queue's first chunk. */
  async play(chunk: unknown): Promise<void> {
    if (!ArrayBuffer.isView(chunk)) throw invalidArgument('A chunk', 'bytes', typeof chunk);
    if (this.#waiting.length === 0) this.enter(chunk);
    await this.writeFrames(this.#waiting.shift()!);
  }

  /**
   * Drops the queue and the partial frame. Until the result resolves, it also drops what a piped
   * source sends: all that arrives before the event loop turns was already waiting in that source.
   */
  async flush(stillPiped: StillPiped | undefined): Promise<void> {
    this.#noticeNewSource();
    const cut = (this.#cut = { stillPiped, backlog: this.maxBacklogBytes });
    this.#waiting.fill(NOTHING);
    this.#partial = NOTHING;
    if (!stillPiped) return;
    await new Promise((resolve) => setImmediate(resolve));
    cut.backlog = 0;
  }

  checkWhole(): void {
    if (this.#partial.length === 0) return;
    throw new PipeWireError(
      'ERR_INVALID_ARGUMENT',
      `The audio ended ${this.#partial.length} bytes into a frame of ${this.frameBytes}.`,
    );
  }

  /** After a flush, any writer but the source that was cut begins with a whole frame. */
  #noticeNewSource(): void {
    if (!this.#cut || this.#cut.stillPiped?.()) return;
    this.#cut = undefined;
    this.#offset = 0;
  }

  /** Leaves out the backlog of a source that goes on, and the rest of the frame that was cut. */
  #afterCut(bytes: Uint8Array): Uint8Array {
    this.#noticeNewSource();
    const cut = this.#cut;
    if (!cut) return bytes;
    const rest = (this.frameBytes - this.#offset) % this.frameBytes;
    const dropped = cut.backlog > 0 ? bytes.length : Math.min(rest, bytes.length);
    cut.backlog -= dropped;
    this.#offset = (this.#offset + dropped) % this.frameBytes;
    if (dropped < bytes.length) this.#cut = undefined;
    return bytes.subarray(dropped);
  }

  #wholeFrames(fresh: Uint8Array): Uint8Array {
    if (fresh.length === 0) return NOTHING;
    const bytes = this.#partial.length > 0 ? Buffer.concat([this.#partial, fresh]) : fresh;
    this.#offset = bytes.length % this.frameBytes;
    const whole = bytes.length - this.#offset;
    this.#partial = new Uint8Array(bytes.subarray(whole));
    return bytes.subarray(0, whole);
  }
}
