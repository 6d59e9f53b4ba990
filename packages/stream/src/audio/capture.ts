import type { Readable } from 'node:stream';
import type { Core } from '@pipewire-ts/client';
import type { RingChunk } from '@pipewire-ts/native-core/internal';
import type { AudioStreamEvents } from './audio-stream.js';
import { BufferedStream } from './buffered-stream.js';
import { ChunkCutter } from './chunk-cutter.js';
import type { CaptureOptions } from './options.js';
import { nodeReadable, webReadable, type ByteSource } from './readables.js';
import { encodingOf, type SampleArrays, type SampleFormat } from './samples.js';

/** Audio from which no frame was lost. It is yours to keep. */
export interface AudioChunk<Format extends SampleFormat = SampleFormat> {
  samples: SampleArrays[Format];
  frames: number;
  /** Frames that were dropped just before these, because reading fell behind. */
  lostFrames: number;
}

/** The events of a {@link CaptureStream}. */
export interface CaptureEvents extends AudioStreamEvents {
  /** The buffer is full, and new audio is dropped until it is read. `count` is the total so far. */
  overrun: [count: number];
}

/** Records audio, which `for await` gives in chunks. */
export class CaptureStream<Format extends SampleFormat = SampleFormat> extends BufferedStream<
  Format,
  CaptureEvents
> {
  /** The frames that are worth waking the reader for. */
  readonly #chunkFrames: number;
  readonly #cutter?: ChunkCutter;
  /** Each drops what a Node or Web stream has read ahead. */
  readonly #onFlush: (() => void)[] = [];
  #flushes = 0;
  #lostFrames = 0;
  #overrunsAtRead = 0;

  /** @internal */
  constructor(core: Core, options: CaptureOptions<Format>) {
    super(core, 'capture', options, (count) => this.notify('overrun', count));
    const { chunkFrames, chunkDuration = 0, format } = options;
    this.#chunkFrames = chunkFrames ?? Math.max(Math.round(chunkDuration * this.rate), 1);
    if (chunkFrames)
      this.#cutter = new ChunkCutter(chunkFrames, this.layout.frameBytes, encodingOf(format));
  }

  /** How often audio had to be dropped. A gap counts once, however long it is. */
  get overruns(): number {
    return this.adapter.ring.status().dropouts;
  }

  /** The frames of all gaps that reading has passed. */
  get lostFrames(): number {
    return this.#lostFrames;
  }

  /** Drops what was captured and has not been read, from its Node and Web streams too. */
  async flush(): Promise<void> {
    this.checkOpen();
    this.#flushes++;
    this.adapter.ring.flush();
    this.#read();
    this.#cutter?.clear();
    await Promise.resolve(this.#onFlush.forEach((drop) => drop()));
  }

  /**
   * Gives all that was captured, then ends if the stream was closed, or throws if it failed.
   * Leaving the loop closes the stream.
   */
  [Symbol.asyncIterator](): AsyncGenerator<AudioChunk<Format>, void> {
    return this.#chunks(({ buffer, frames, lostFrames }) => ({
      samples: this.layout.fromBytes(buffer),
      frames,
      lostFrames,
    }));
  }

  /** A Readable of interleaved bytes. It ends with the stream, and destroying it closes that. */
  toNodeStream(): Readable {
    return nodeReadable(this.#byteSource());
  }

  /** The same as a Web stream. */
  toWebStream(): ReadableStream<Uint8Array> {
    return webReadable(this.#byteSource());
  }

  /** @internal */
  protected override queuedFrames(): number {
    return super.queuedFrames() + (this.#cutter?.heldFrames ?? 0);
  }

  get #missingFrames(): number {
    return Math.max(this.#chunkFrames - (this.#cutter?.heldFrames ?? 0), 1);
  }

  /** No more is to come while the stream stands still, or is dropping audio until it is read. */
  #worthReading(): boolean {
    const { written, consumed, dropouts } = this.adapter.ring.status();
    const grows = this.flowing && dropouts === this.#overrunsAtRead;
    return written - consumed >= (grows ? this.#missingFrames : 1);
  }

  #read(): RingChunk | undefined {
    this.#overrunsAtRead = this.overruns;
    const chunk = this.adapter.ring.read();
    this.#lostFrames += chunk?.lostFrames ?? 0;
    return chunk;
  }

  #take(): RingChunk | undefined {
    const cutter = this.#cutter;
    if (cutter?.hasChunk) return cutter.take();
    const chunk = this.endReason || this.#worthReading() ? this.#read() : undefined;
    if (!cutter) return chunk;
    if (chunk) this.#lostFrames += cutter.add(chunk);
    return cutter.hasChunk || this.endReason ? cutter.take() : undefined;
  }

  #chunks<Item>(present: (chunk: RingChunk) => Item): AsyncGenerator<Item, void> {
    const take = (): Item | undefined => {
      const chunk = this.#take();
      return chunk && present(chunk);
    };
    return this.received(take, () => {
      this.adapter.ring.wakeAt(this.#missingFrames);
      return this.#worthReading();
    });
  }

  #byteSource(): ByteSource {
    const chunks = this.#chunks(({ buffer }) => ({ buffer, flushes: this.#flushes }));
    return {
      pull: async (give) => {
        let { value } = await chunks.next();
        // A flush can overtake a chunk on its way here.
        while (value && value.flushes !== this.#flushes) ({ value } = await chunks.next());
        give(value ? new Uint8Array(value.buffer) : null);
      },
      onFlush: (drop) => void this.#onFlush.push(drop),
      close: () => this.close(),
    };
  }
}
