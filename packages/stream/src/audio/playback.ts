import type { Writable } from 'node:stream';
import type { Core } from '@pipewire-ts/client';
import type { AudioStreamEvents } from './audio-stream.js';
import { BufferedStream } from './buffered-stream.js';
import { ByteInlet } from './byte-inlet.js';
import type { AudioStreamOptions } from './options.js';
import { PipeTarget } from './pipe-target.js';
import type { SampleArrays, SampleFormat } from './samples.js';
import { nodeWritable, webWritable, type Flushable } from './writables.js';

/** The events of a {@link PlaybackStream}. */
export interface PlaybackEvents extends AudioStreamEvents {
  /** The stream ran dry without `drain`, and plays silence. `count` is the total so far. */
  underrun: [count: number];
}

/** Plays what is written to it. Calls take effect in order, whether or not you await each. */
export class PlaybackStream<Format extends SampleFormat = SampleFormat> extends BufferedStream<
  Format,
  PlaybackEvents
> {
  /**
   * Without it, Node's `pipeline` would take an early 'close' for a proper end.
   * @internal
   */
  readonly writable = true;
  readonly #pipeTarget: PipeTarget;
  readonly #writables: Flushable<unknown>[] = [];
  #refillTimer?: NodeJS.Timeout;
  /** Whether `drain` has been called since the latest write. */
  #latestWrite = { endsSound: false };

  /** @internal */
  constructor(core: Core, options: AudioStreamOptions<Format>) {
    super(core, 'playback', options, (count) => this.notify('underrun', count));
    this.#pipeTarget = new PipeTarget(this, this.#inlet(), (error) => this.fail(error));
  }

  /** How often the stream has run dry. A silence counts once, however long it lasts. */
  get underruns(): number {
    return this.adapter.ring.status().dropouts;
  }

  /**
   * Queues whole frames, waiting while the buffer is full.
   * @param samples - The format's arrays or, if it is interleaved, their bytes. Leave them
   * unchanged until this resolves.
   */
  write(samples: SampleArrays[Format] | Uint8Array): Promise<void> {
    if (this.#pipeTarget.inUse) return this.#pipeTarget.write(samples as Uint8Array) as never;
    return this.#writeSamples(samples);
  }

  /**
   * For Node's `pipe` and `pipeline`.
   * @internal
   */
  end(): void {
    this.#pipeTarget.end();
  }

  /** Resolves once the graph has taken all that was written. Writing can go on afterwards. */
  drain(): Promise<void> {
    const { ring } = this.adapter;
    // A write that waits for room must not hold the news back, or the end could count as an underrun.
    this.#latestWrite.endsSound = true;
    this.adapter.emit('update');
    return this.inTurn(() => {
      ring.drain();
      return () => {
        const { drained, written } = ring.status();
        return drained === written;
      };
    });
  }

  /**
   * Drops all that has not been played, as for a seek: the next cycle is silent. Calls of `write`
   * and `drain` that are still waiting resolve without playing more. It also empties the streams
   * from `toNodeStream` and `toWebStream`, and drops what a piped source has ready. What that source
   * gives after this has resolved is new, and plays.
   */
  async flush(): Promise<void> {
    this.checkOpen();
    // First, because emptying a source makes it write.
    const emptied = [this.#pipeTarget, ...this.#writables].map((route) => route.flush());
    const { ring } = this.adapter;
    const { written } = ring.status();
    ring.flush();
    this.adapter.nudge();
    this.callOffTurns();
    await Promise.all([...emptied, this.until(() => ring.status().consumed >= written)]);
  }

  /**
   * A Writable of interleaved bytes, in chunks of any size. Ending it drains and closes the
   * stream, and destroying it closes the stream at once.
   */
  toNodeStream(): Writable {
    return this.#adopt(nodeWritable(this, this.#inlet()));
  }

  /** The same as a Web stream. */
  toWebStream(): WritableStream<ArrayBufferView> {
    return this.#adopt(webWritable(this, this.#inlet()));
  }

  /** @internal */
  protected override playedFrames(): number {
    const { consumed, flushed } = this.adapter.ring.status();
    return consumed - flushed;
  }

  #inlet(): ByteInlet {
    this.checkOpen();
    return new ByteInlet(this.layout.frameBytes, this.rate, (bytes) => this.#writeBytes(bytes));
  }

  #adopt<Stream>(writable: Flushable<Stream>): Stream {
    this.#writables.push(writable);
    return writable.stream;
  }

  async #writeSamples(samples: SampleArrays[Format] | Uint8Array): Promise<void> {
    await this.#writeBytes(this.layout.toBytes(samples));
  }

  #writeBytes(bytes: Uint8Array): Promise<void> {
    const { ring } = this.adapter;
    const write = (this.#latestWrite = { endsSound: false });
    let rest = bytes;
    return this.inTurn(() => () => {
      const taken = rest.length > 0 ? ring.write(rest) * this.layout.frameBytes : 0;
      if (taken > 0) rest = rest.subarray(taken);
      if (rest.length === 0 && write.endsSound) ring.drain();
      const queued = this.queuedFrames();
      if (rest.length === 0 && queued <= this.bufferFrames) return true;
      this.#awaitRoom(queued);
      return false;
    });
  }

  /**
   * Looks again when half of the buffer should be left. Waking this thread costs the data thread
   * more than a cycle's work, so that is only the fallback.
   */
  #awaitRoom(queued: number): void {
    const { adapter, bufferFrames } = this;
    adapter.ring.wakeAt(bufferFrames >> 2);
    clearTimeout(this.#refillTimer);
    if (!adapter.flowing) return;
    const delay = (1000 * (queued - bufferFrames / 2)) / this.rate / this.speed;
    this.#refillTimer = setTimeout(() => adapter.emit('update'), delay).unref();
  }
}
