import { Emitter } from '@pipewire-ts/client/internal';
import type { CaptureRing } from '@pipewire-ts/native-core/internal';
import { isClosure, type Lifetime } from '../host/life-cycle.js';
import { receive } from '../queue/receive.js';
import { CaptureFill, pacedChunkFrames } from './capture-fill.js';
import { ChunkReader, type RingChunk } from './chunk-reader.js';
import type { CaptureOptions } from './options.js';
import type { ByteSource, GiveBytes } from './readables.js';
import { watchDropouts, type SampleBuffer } from './sample-buffer.js';
import type { SampleArrays, SampleFormat } from './samples.js';
import type { FrameCounts } from './stream-clock.js';

/** Captured audio without a gap in it. Its arrays are yours to keep. */
export interface AudioChunk<Format extends SampleFormat = SampleFormat> {
  /** One array of interleaved samples or, for a planar format, an array for each channel. */
  samples: SampleArrays[Format];
  /** How many samples each channel has. */
  frames: number;
  /** The frames that were dropped just before this chunk, because reading fell behind. */
  lostFrames: number;
}

/** Empties a capture's ring in the chunks that its options ask for. */
export class CaptureQueue<Format extends SampleFormat>
  extends Emitter<{ overrun: [count: number] }>
  implements FrameCounts
{
  readonly #reader: ChunkReader;
  readonly #fill?: CaptureFill;
  /** Gives the next chunk, or has the bell ring when there is one. */
  readonly #take: () => RingChunk | undefined;
  /** Each function drops what one Node or Web stream has read ahead. */
  readonly #onFlush: (() => void)[] = [];
  #flushes = 0;

  constructor(
    private readonly life: Lifetime,
    readonly buffer: SampleBuffer<Format, CaptureRing>,
    { chunkFrames, chunkDuration = 0 }: Pick<CaptureOptions, 'chunkFrames' | 'chunkDuration'>,
  ) {
    super();
    const { adapter, targetFill } = buffer;
    const { rate } = adapter.options;
    const reader = (this.#reader = new ChunkReader(buffer));
    if (targetFill) {
      chunkFrames ??= pacedChunkFrames(rate, targetFill, chunkDuration);
      const fill = (this.#fill = new CaptureFill(buffer, targetFill, chunkFrames, reader));
      this.#take = () => fill.take(life.endReason !== undefined);
    } else if (chunkFrames) {
      this.#take = () => reader.takeExactly(chunkFrames!, life.endReason !== undefined);
    } else {
      const least = Math.max(Math.round(chunkDuration * rate), 1);
      // A part of a chunk is enough if the stream stands still.
      this.#take = () => reader.takeAll(adapter.flowing ? least : 1);
    }
    watchDropouts(adapter, (count) => this.notify('overrun', count));
  }

  get overruns(): number {
    return this.buffer.adapter.ring.status().dropouts;
  }

  get lostFrames(): number {
    return this.#reader.lostFrames;
  }

  get queuedFrames(): number {
    return this.#reader.queuedFrames;
  }

  async flush(): Promise<void> {
    this.life.checkOpen();
    this.#flushes++;
    this.#reader.clear();
    this.#fill?.clear();
    await Promise.resolve(this.#onFlush.forEach((drop) => drop()));
  }

  chunks(): AsyncGenerator<AudioChunk<Format>, void> {
    const { layout } = this.buffer;
    const takePlanes = (): object | undefined => {
      const chunk = this.#take();
      return chunk && { ...chunk, samples: layout.toPlanes(chunk.samples) };
    };
    const take = layout.planar ? takePlanes : this.#take;
    return receive(this.life, take as () => AudioChunk<Format> | undefined);
  }

  /** The chunks as bytes, for a Node or Web stream. */
  byteSource(): ByteSource {
    return {
      puller: (give, fail) => this.#puller(give, fail),
      onFlush: (drop) => void this.#onFlush.push(drop),
      close: () => this.life.close(),
    };
  }

  #puller(give: GiveBytes, fail: (error: Error) => void): () => void {
    const { life } = this;
    const end = async (reason: Error): Promise<void> => {
      await life.close();
      if (!isClosure(reason)) throw reason;
      give(null);
    };
    const pull = (deliver: GiveBytes): void => {
      try {
        const chunk = this.#take();
        if (chunk !== undefined) deliver(chunk.samples.buffer as ArrayBuffer);
        else if (life.endReason === undefined) life.sleep(wake);
        else end(life.endReason).catch(fail);
      } catch (error) {
        fail(error as Error);
      }
    };
    const wake = (): void => pull(give);
    // Given at once, a backlog would flow in one loop that lets no promise settle.
    const giveLater: GiveBytes = (bytes) => {
      const flushes = this.#flushes;
      Promise.resolve()
        .then(() => (flushes === this.#flushes ? give(bytes) : wake()))
        .catch(fail);
    };
    return () => pull(giveLater);
  }
}
