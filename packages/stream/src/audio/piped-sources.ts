import type { EventEmitter } from 'node:events';
import type { Readable } from 'node:stream';
import type { ByteInlet, CutSource } from './byte-inlet.js';
import { PipedReadable } from './piped-readable.js';

/** The 'drain' listener of a `pipeline` from an iterable, which does not announce itself. */
type Pump = () => void;

/** Keeps track of what Node's `pipe` and `pipeline` have connected to a destination. */
export class PipedSources {
  /** Oldest first. */
  #sources: (PipedReadable | Pump)[] = [];
  #emptying?: PipedReadable;

  constructor(private readonly destination: EventEmitter) {
    destination.on('pipe', (source: Readable) => {
      // Node leaves a destroyed source piped.
      this.#sources.push(new PipedReadable(source, () => this.#unpipe(source)));
    });
    destination.on('unpipe', (source: Readable) => {
      const gone = this.#readables.find((each) => each.source === source);
      gone?.forget();
      this.#sources = this.#sources.filter((each) => each !== gone);
    });

    // A pump listens for 'drain' and at once for 'end', which no Writable emits.
    let drainListener: Pump | undefined;
    destination.on('newListener', (event, listener: Pump) => {
      if (event === 'end' && drainListener) this.#addPump(drainListener);
      if (event !== 'drain') return;
      drainListener = listener;
      queueMicrotask(() => (drainListener = undefined));
    });
  }

  get hasReadable(): boolean {
    return this.#readables.length > 0;
  }

  /** The source that a chunk comes from if it is written now: the newest source. */
  get current(): object | undefined {
    return this.#emptying ?? this.#sources.findLast((each) => this.#isLive(each));
  }

  /** Flushes `inlet`, along with all that the sources have ready. */
  flush(inlet: ByteInlet): Promise<void> {
    for (const { source } of this.#readables) if (source.destroyed) this.#unpipe(source);
    const limit = inlet.maxBacklogBytes;
    const writtenTo = this.#readables.filter((each) => each.isWrittenTo);
    const others = this.#readables.filter((each) => !each.isWrittenTo);
    for (const each of writtenTo) this.#empty(each, limit);
    const flushed = inlet.flush([
      ...this.#pumps.map((id): CutSource => ({ id, backlog: limit })),
      ...others.map((id) => ({ id, backlog: limit + id.heldBytes, restarted: id.watchFeeders() })),
    ]);
    for (const each of others) this.#empty(each, limit);
    return flushed;
  }

  get #readables(): PipedReadable[] {
    return this.#sources.filter((each) => each instanceof PipedReadable);
  }

  get #pumps(): object[] {
    return this.#sources.filter((each) => typeof each === 'function' && this.#isLive(each));
  }

  /** A Writable does not always emit 'removeListener', so this looks for a pump's listener. */
  #isLive(source: PipedReadable | Pump): boolean {
    if (source instanceof PipedReadable) return !source.source.destroyed;
    return this.destination.listenerCount('drain', source) > 0;
  }

  #addPump(pump: Pump): void {
    const others = this.#sources.filter(
      (each) => each instanceof PipedReadable || (each !== pump && this.#isLive(each)),
    );
    this.#sources = [...others, pump];
  }

  #empty(readable: PipedReadable, limit: number): void {
    this.#emptying = readable;
    try {
      readable.empty(limit + readable.heldBytes);
    } finally {
      this.#emptying = undefined;
    }
  }

  #unpipe(source: Readable): void {
    // Streams of Node's first design have no `unpipe`.
    source.unpipe?.(this.destination as never);
  }
}
