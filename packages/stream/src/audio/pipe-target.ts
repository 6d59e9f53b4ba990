import type { EventEmitter } from 'node:events';
import type { Emitter } from '@pipewire-ts/client/internal';
import type { FrameJoiner } from './byte-streams.js';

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
  #sources = 0;

  constructor(
    private readonly playback: Playback & EventEmitter,
    private readonly joiner: FrameJoiner,
    private readonly fail: (error: Error) => void,
  ) {
    this.#events = playback as never;
    playback.on('pipe', () => this.#sources++);
    playback.on('unpipe', () => this.#sources--);
  }

  /** A Readable announces itself; for any other source, `pipeline` listens for 'drain'. */
  get inUse(): boolean {
    return this.#sources > 0 || this.#events.listenerCount('drain') > 0;
  }

  write(chunk: ArrayBufferView): false {
    this.joiner.write(chunk).then(() => this.#events.notify('drain'), this.fail);
    return false;
  }

  end(): void {
    this.#finish().catch(this.fail);
  }

  async #finish(): Promise<void> {
    await this.playback.drain();
    this.joiner.checkWhole();
    this.#events.notify('finish');
    await this.playback.close();
  }
}
