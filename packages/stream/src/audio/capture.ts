import type { Readable } from 'node:stream';
import type { Core } from '@pipewire-ts/client';
import type { RingChunk } from '@pipewire-ts/native-core/internal';
import type { AudioStreamEvents } from './audio-stream.js';
import { BufferedStream } from './buffered-stream.js';
import { nodeReadable, webReadable } from './byte-streams.js';
import type { CaptureOptions } from './options.js';
import type { SampleArrays, SampleFormat } from './samples.js';

/** Audio without a gap in it. It is yours to keep. */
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
  readonly #chunkFrames: number;
  #lostFrames = 0;
  #overrunsAtRead = 0;

  /** @internal */
  constructor(core: Core, options: CaptureOptions<Format>) {
    super(core, 'capture', options, (count) => this.notify('overrun', count));
    this.#chunkFrames = Math.max(Math.round((options.chunkDuration ?? 0) * this.rate), 1);
  }

  /** How often audio had to be dropped. A gap counts once, however long it is. */
  get overruns(): number {
    return this.adapter.ring.status().dropouts;
  }

  /** The frames of all gaps that reading has passed. */
  get lostFrames(): number {
    return this.#lostFrames;
  }

  /** Drops what was captured and has not been read. */
  async flush(): Promise<void> {
    this.checkOpen();
    await Promise.resolve(this.#read());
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
    return nodeReadable(this, this.#chunks(bytesOf));
  }

  /** The same as a Web stream. */
  toWebStream(): ReadableStream<Uint8Array> {
    return webReadable(this, this.#chunks(bytesOf));
  }

  /** No more is to come while the stream stands still, or is dropping audio until it is read. */
  #hasChunk(): boolean {
    const { written, consumed, dropouts } = this.adapter.ring.status();
    const grows = this.flowing && dropouts === this.#overrunsAtRead;
    return written - consumed >= (grows ? this.#chunkFrames : 1);
  }

  #read(): RingChunk | undefined {
    this.#overrunsAtRead = this.overruns;
    const chunk = this.adapter.ring.read();
    this.#lostFrames += chunk?.lostFrames ?? 0;
    return chunk;
  }

  #chunks<Item>(present: (chunk: RingChunk) => Item): AsyncGenerator<Item, void> {
    const take = (): Item | undefined => {
      const chunk = this.endReason || this.#hasChunk() ? this.#read() : undefined;
      return chunk && present(chunk);
    };
    return this.received(take, () => {
      this.adapter.ring.wakeAt(this.#chunkFrames);
      return this.#hasChunk();
    });
  }
}

function bytesOf({ buffer }: RingChunk): Uint8Array {
  return new Uint8Array(buffer);
}
