import type { Face } from '../host/events.js';
import type { ByteInlet } from './byte-inlet.js';
import { PipedSources } from './piped-sources.js';
import type { Playback } from './writables.js';

/**
 * Node's `pipe` and `pipeline` take anything with `write` and `on` for a Writable, and a promise
 * from `write` for "go on". This class gives both the answers and events that a Writable would.
 */
export class PipeTarget {
  readonly #events: Face<{ drain: []; finish: [] }>;
  readonly #sources: PipedSources;

  constructor(
    private readonly playback: Playback,
    private readonly inlet: ByteInlet,
    private readonly fail: (error: Error) => void,
  ) {
    this.#events = playback as never;
    this.#sources = new PipedSources(playback);
  }

  /**
   * Whether anything is piped in. A Readable announces itself; for any other source, `pipeline`
   * listens for 'drain'.
   */
  get inUse(): boolean {
    return this.#sources.hasReadable || this.playback.listenerCount('drain') > 0;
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
