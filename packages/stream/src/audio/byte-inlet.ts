import { invalidArgument } from '@pipewire-ts/client/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';

/** The most audio that a flush takes from a piped source, which may be an endless generator. */
const MAX_BACKLOG_SECONDS = 240;
const NOTHING = new Uint8Array(0);

/** A source that is piped in at a flush. */
export interface CutSource {
  /** The `source` that `enter` is given with this source's chunks. */
  id: object;
  /** The most bytes that the flush may drop from this source. */
  backlog: number;
  /**
   * Whether the source has gone over to other audio. `flushing` is true while the flush still drops
   * bytes.
   */
  restarted?(flushing: boolean): boolean;
}

/** `offset` is how far into a frame the source's bytes so far end. */
type Cut = CutSource & { offset: number };

/**
 * One way for bytes into a playback. A chunk may end in the middle of a frame. The inlet sees each
 * chunk twice: `enter` cuts it into whole frames as it enters a Node or Web stream's queue, and
 * `play` plays it as it leaves. So a flush knows which chunks are older than the flush.
 */
export class ByteInlet {
  readonly maxBacklogBytes: number;
  /** The whole frames of each chunk in the stream's queue. */
  readonly #waiting: Uint8Array[] = [];
  /** The bytes of an unfinished frame. They came from `#lastSource`. */
  #partial = NOTHING;
  #lastSource?: object;
  /** The sources that have played nothing since a flush. Any other source begins with a whole frame. */
  #cuts = new Map<object | undefined, Cut>();

  constructor(
    private readonly frameBytes: number,
    rate: number,
    private readonly writeFrames: (bytes: Uint8Array) => Promise<void>,
  ) {
    this.maxBacklogBytes = MAX_BACKLOG_SECONDS * rate * frameBytes;
  }

  /**
   * Notes a chunk that enters the queue. `play` refuses a chunk that is not bytes.
   * @param source - What is piped in; undefined for the user's own write.
   */
  enter(chunk: unknown, source: object | undefined): void {
    if (!ArrayBuffer.isView(chunk)) return;
    const bytes = new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength);
    this.#waiting.push(this.#wholeFrames(this.#afterCut(bytes, source), source));
  }

  /** Plays what is left of the queue's first chunk. */
  async play(chunk: unknown): Promise<void> {
    if (!ArrayBuffer.isView(chunk)) throw invalidArgument('A chunk', 'bytes', typeof chunk);
    if (this.#waiting.length === 0) this.enter(chunk, undefined);
    await this.writeFrames(this.#waiting.shift()!);
  }

  /**
   * Drops the queue and the partial frame. Until the result resolves, it also drops what `sources`
   * send: all that arrives before the event loop turns was already waiting in them.
   */
  async flush(sources: readonly CutSource[]): Promise<void> {
    const cuts = sources.map((source) => ({ ...source, offset: this.#offsetOf(source.id) }));
    this.#cuts = new Map(cuts.map((cut) => [cut.id, cut]));
    this.#waiting.fill(NOTHING);
    this.#partial = NOTHING;
    if (cuts.length === 0) return;
    await new Promise((resolve) => setImmediate(resolve));
    for (const cut of cuts) cut.backlog = 0;
  }

  checkWhole(): void {
    if (this.#partial.length === 0) return;
    throw new PipeWireError(
      'ERR_INVALID_ARGUMENT',
      `The audio ended ${this.#partial.length} bytes into a frame of ${this.frameBytes}.`,
    );
  }

  #offsetOf(source: object): number {
    return this.#cutOf(source)?.offset ?? (source === this.#lastSource ? this.#partial.length : 0);
  }

  #cutOf(source: object | undefined): Cut | undefined {
    const cut = this.#cuts.get(source);
    if (!cut?.restarted?.(cut.backlog > 0)) return cut;
    this.#cuts.delete(source);
    return undefined;
  }

  /** Leaves out the backlog of a source that goes on, and the rest of the frame that was cut. */
  #afterCut(bytes: Uint8Array, source: object | undefined): Uint8Array {
    const cut = this.#cutOf(source);
    if (!cut) return bytes;
    const rest = (this.frameBytes - cut.offset) % this.frameBytes;
    const dropped = cut.backlog > 0 ? bytes.length : Math.min(rest, bytes.length);
    cut.backlog -= dropped;
    cut.offset = (cut.offset + dropped) % this.frameBytes;
    if (dropped < bytes.length) this.#cuts.delete(source);
    return bytes.subarray(dropped);
  }

  #wholeFrames(fresh: Uint8Array, source: object | undefined): Uint8Array {
    if (fresh.length === 0) return NOTHING;
    const bytes = this.#partial.length > 0 ? Buffer.concat([this.#partial, fresh]) : fresh;
    const whole = bytes.length - (bytes.length % this.frameBytes);
    this.#partial = new Uint8Array(bytes.subarray(whole));
    this.#lastSource = source;
    return bytes.subarray(0, whole);
  }
}
