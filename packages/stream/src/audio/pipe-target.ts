import type { EventEmitter } from 'node:events';
import type { Emitter } from '@pipewire-ts/client/internal';
import type { ByteInlet } from './byte-inlet.js';
import { PipedSources } from './piped-sources.js';

interface Playback {
  drain(): Promise<void>;
  close(): Promise<void>;
}

/**
 * Node's `pipe` and `pipeline` take anything with `write` and `on` for a Writable, and a promise
 * from `write` for "go on". This gives them the answers and events that they expect.
 */
export class PipeTarget {
  readonly #events: Emitter<{ drain: []; finish: [] }>;
  readonly #sources: PipedSources;

  constructor(
    private readonly playback: Playback & EventEmitter,
    private readonly inlet: ByteInlet,
    private readonly fail: (error: Error) => void,
  ) {
    this.#events = playback as never;
    this.#sources = new PipedSources(playback);
  }

  /** A Readable announces itself; for any other source, `pipeline` listens for 'drain'. */
  get inUse(): boolean {
    return this.#sources.hasReadable || this.#events.listenerCount('drain') > 0;
  }

  write(chunk: ArrayBufferView): false {
    this.inlet.enter(chunk, this.#sources.current);
    this.inlet.play(chunk).then(() => this.#events.notify('drain'), this.fail);
    return false;
  }

  flush(): Promise<void> {
    return this.#sources.flush(this.inlet);
  }

  end(): void {
    this.#finish().catch(this.fail);
  }

  async #finish(): Promise<void> {
    await this.playback.drain();
    this.inlet.checkWhole();
    this.#events.notify('finish');
    await this.playback.close();
  }
}
