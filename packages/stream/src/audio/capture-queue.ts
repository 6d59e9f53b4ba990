import { Emitter } from '@pipewire-ts/client/internal';
import type { RingChunk, StreamRing } from '@pipewire-ts/native-core/internal';
import type { Lifetime } from '../host/life-cycle.js';
import { receive } from '../queue/receive.js';
import { CaptureFill, pacedChunkFrames } from './capture-fill.js';
import { ChunkCutter } from './chunk-cutter.js';
import type { CaptureOptions } from './options.js';
import type { ByteSource } from './readables.js';
import { watchDropouts, type SampleBuffer } from './sample-buffer.js';
import { encodingOf, type SampleArrays, type SampleFormat } from './samples.js';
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

/** Empties a capture's ring in chunks, and counts the frames that were lost. */
export class CaptureQueue<Format extends SampleFormat>
  extends Emitter<{ overrun: [count: number] }>
  implements FrameCounts
{
  readonly #ring: StreamRing;
  /** How many frames are worth waking the reader for. */
  readonly #chunkFrames: number;
  readonly #cutter?: ChunkCutter;
  readonly #fill?: CaptureFill;
  /** Each function drops what one Node or Web stream has read ahead. */
  readonly #onFlush: (() => void)[] = [];
  #flushes = 0;
  #lostFrames = 0;
  #overrunsAtRead = 0;

  constructor(
    private readonly life: Lifetime,
    readonly buffer: SampleBuffer<Format>,
    { chunkFrames, chunkDuration = 0 }: Pick<CaptureOptions, 'chunkFrames' | 'chunkDuration'>,
  ) {
    super();
    const { adapter, layout, targetFill } = buffer;
    if (targetFill) {
      chunkFrames ??= pacedChunkFrames(adapter.options.rate, targetFill, chunkDuration);
      this.#fill = new CaptureFill(buffer, targetFill, chunkFrames, {
        queuedFrames: () => this.queuedFrames,
        take: () => this.#take(),
        lose: (frames) => void (this.#lostFrames += frames),
      });
    }
    this.#ring = adapter.ring;
    this.#chunkFrames =
      chunkFrames ?? Math.max(Math.round(chunkDuration * adapter.options.rate), 1);
    if (chunkFrames)
      this.#cutter = new ChunkCutter(chunkFrames, layout.frameBytes, encodingOf(layout.format));
    watchDropouts(adapter, (count) => this.notify('overrun', count));
  }

  get overruns(): number {
    return this.#ring.status().dropouts;
  }

  get lostFrames(): number {
    return this.#lostFrames;
  }

  get queuedFrames(): number {
    const { written, consumed } = this.#ring.status();
    return written - consumed + (this.#cutter?.heldFrames ?? 0);
  }

  async flush(): Promise<void> {
    this.life.checkOpen();
    this.#flushes++;
    this.#ring.flush();
    this.#read();
    this.#cutter?.clear();
    this.#fill?.clear();
    await Promise.resolve(this.#onFlush.forEach((drop) => drop()));
  }

  chunks(): AsyncGenerator<AudioChunk<Format>, void> {
    return this.#receive(({ buffer, frames, lostFrames }) => ({
      samples: this.buffer.layout.fromBytes(buffer),
      frames,
      lostFrames,
    }));
  }

  /** The chunks as bytes, for a Node or Web stream. */
  byteSource(): ByteSource {
    const chunks = this.#receive(({ buffer }) => ({ buffer, flushes: this.#flushes }));
    return {
      pull: async (give) => {
        let { value } = await chunks.next();
        // A flush can overtake a chunk on its way here.
        while (value && value.flushes !== this.#flushes) ({ value } = await chunks.next());
        give(value ? new Uint8Array(value.buffer) : null);
      },
      onFlush: (drop) => void this.#onFlush.push(drop),
      close: () => this.life.close(),
    };
  }

  get #missingFrames(): number {
    return Math.max(this.#chunkFrames - (this.#cutter?.heldFrames ?? 0), 1);
  }

  /** A part of a chunk is enough if no more can come: the stream stands still, or its ring is full. */
  #worthReading(): boolean {
    const { written, consumed, dropouts } = this.#ring.status();
    const grows = this.buffer.adapter.flowing && dropouts === this.#overrunsAtRead;
    return written - consumed >= (grows ? this.#missingFrames : 1);
  }

  #read(): RingChunk | undefined {
    this.#overrunsAtRead = this.overruns;
    const chunk = this.#ring.read();
    this.#lostFrames += chunk?.lostFrames ?? 0;
    return chunk;
  }

  #take(): RingChunk | undefined {
    const cutter = this.#cutter;
    const { endReason } = this.life;
    if (cutter?.hasChunk) return cutter.take();
    const chunk = endReason || this.#worthReading() ? this.#read() : undefined;
    if (!cutter) return chunk;
    if (chunk) this.#lostFrames += cutter.add(chunk);
    return cutter.hasChunk || endReason ? cutter.take() : undefined;
  }

  #receive<Item>(present: (chunk: RingChunk) => Item): AsyncGenerator<Item, void> {
    const fill = this.#fill;
    const take = (): Item | undefined => {
      const chunk = fill ? fill.take(Boolean(this.life.endReason)) : this.#take();
      return chunk && present(chunk);
    };
    return receive(this.life, take, () => {
      if (fill) {
        const { wantedFrames } = fill;
        this.#ring.wakeAt(Math.max(wantedFrames - this.#cutter!.heldFrames, 1));
        return this.queuedFrames >= wantedFrames;
      }
      this.#ring.wakeAt(this.#missingFrames);
      return this.#worthReading();
    });
  }
}
