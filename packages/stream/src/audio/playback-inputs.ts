import type { Writable } from 'node:stream';
import type { LifeCycle } from '../host/life-cycle.js';
import { ByteInlet } from './byte-inlet.js';
import { PipeTarget } from './pipe-target.js';
import type { PlaybackQueue } from './playback-queue.js';
import type { SampleArrays, SampleFormat } from './samples.js';
import { nodeWritable, webWritable, type Flushable, type Playback } from './writables.js';

/** All ways into a playback's queue: `write`, Node's `pipe`, and Node and Web streams. */
export class PlaybackInputs<Format extends SampleFormat> {
  readonly #pipeTarget: PipeTarget;
  readonly #writables: Flushable<unknown>[] = [];

  constructor(
    private readonly playback: Playback,
    private readonly life: Pick<LifeCycle, 'checkOpen' | 'fail'>,
    private readonly queue: PlaybackQueue<Format>,
  ) {
    this.#pipeTarget = new PipeTarget(playback, this.#inlet(), (error) => life.fail(error));
  }

  /** While something is piped in, the caller is Node's `pipe`, which expects false and no promise. */
  write(samples: SampleArrays[Format] | Uint8Array): Promise<void> {
    if (this.#pipeTarget.inUse) return this.#pipeTarget.write(samples as Uint8Array) as never;
    return this.queue.write(samples);
  }

  endPipe(): void {
    this.#pipeTarget.end();
  }

  nodeStream(): Writable {
    return this.#adopt(nodeWritable(this.playback, this.#inlet()));
  }

  webStream(): WritableStream<ArrayBufferView> {
    return this.#adopt(webWritable(this.playback, this.#inlet()));
  }

  /** Empties every input, and the queue. */
  async flush(): Promise<void> {
    this.life.checkOpen();
    // The inputs go first, because emptying a piped source makes it write.
    const emptied = [this.#pipeTarget, ...this.#writables].map((input) => input.flush());
    await Promise.all([...emptied, this.queue.flush()]);
  }

  #inlet(): ByteInlet {
    this.life.checkOpen();
    const { adapter, layout } = this.queue.buffer;
    const write = (bytes: Uint8Array): Promise<void> =>
      layout.planar ? this.queue.writeBytes(bytes) : this.queue.write(bytes);
    return new ByteInlet(layout.frameBytes, adapter.options.rate, write);
  }

  #adopt<Stream>(writable: Flushable<Stream>): Stream {
    this.#writables.push(writable);
    return writable.stream;
  }
}
