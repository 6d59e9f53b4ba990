import type { EventEmitter } from 'node:events';
import { PassThrough, type Readable } from 'node:stream';
import type { ByteInlet, StillPiped } from './byte-inlet.js';

interface Pipe {
  source: Readable;
  /** How many streams have been piped into the source in turn, as into a PassThrough. */
  feeders: number;
  forget(): void;
}

/** Keeps track of what Node's `pipe` and `pipeline` have connected to a destination. */
export class PipedSources {
  #pipes: Pipe[] = [];
  /** The 'drain' listener of a `pipeline` from an iterable, which does not announce itself. */
  #pump?: object;

  constructor(private readonly destination: EventEmitter) {
    destination.on('pipe', (source: Readable) => this.#add(source));
    destination.on('unpipe', (source: Readable) => {
      const index = this.#pipes.findIndex((pipe) => pipe.source === source);
      if (index >= 0) this.#pipes.splice(index, 1)[0].forget();
    });

    // Such a pipeline listens for 'drain' and at once for 'end', which no Writable emits.
    let drainListener: object | undefined;
    destination.on('newListener', (event, listener: object) => {
      if (event === 'end' && drainListener) this.#pump = drainListener;
      if (event !== 'drain') return;
      drainListener = listener;
      queueMicrotask(() => (drainListener = undefined));
    });
    destination.on('removeListener', (_, listener) => {
      if (listener === this.#pump) this.#pump = undefined;
    });
  }

  get hasReadable(): boolean {
    return this.#pipes.length > 0;
  }

  /** Has the Readables write what they hold, even if they are paused, and then flushes `inlet`. */
  flush(inlet: ByteInlet): Promise<void> {
    for (const { source } of [...this.#pipes]) {
      if (source.destroyed) this.#unpipe(source);
      let left = inlet.maxBacklogBytes;
      while (left > 0 && !source.destroyed)
        left -= (source.read?.() as ArrayBufferView | null)?.byteLength || left;
    }
    return inlet.flush(this.#watchSource());
  }

  get #latest(): Pipe | undefined {
    return this.#pipes.findLast(({ source }) => !source.destroyed);
  }

  #watchSource(): StillPiped | undefined {
    const [pipe, pump] = [this.#latest, this.#pump];
    if (!pipe) return pump && ((): boolean => !this.#latest && this.#pump === pump);
    const { source, feeders } = pipe;
    // What the user writes to a PassThrough is as good as written to the destination.
    const fed = source.listenerCount('unpipe') + source.listenerCount('drain') > 0;
    if (source instanceof PassThrough && !fed) return undefined;
    return () => this.#latest === pipe && pipe.feeders === feeders;
  }

  #add(source: Readable): void {
    // Node leaves a destroyed source piped.
    const onClose = (): void => this.#unpipe(source);
    const onFeeder = (): void => void pipe.feeders++;
    const forget = (): void => void source.off('close', onClose).off('pipe', onFeeder);
    const pipe = { source, feeders: 0, forget };
    source.on('close', onClose).on('pipe', onFeeder);
    this.#pipes.push(pipe);
  }

  #unpipe(source: Readable): void {
    // Streams of Node's first design have neither `unpipe` nor `read`.
    source.unpipe?.(this.destination as never);
  }
}
