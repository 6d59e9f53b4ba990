import type { CaptureRing, SampleEncoding } from '@pipewire-ts/native-core/internal';
import type { Samples } from '@pipewire-ts/spa-node/internal';
import { ArrayStock } from './array-stock.js';
import type { SampleBuffer } from './sample-buffer.js';
import { encodingOf, type SampleFormat } from './samples.js';

/** The encodings whose silence is not made of zeros. */
const SILENT_BYTES: Partial<Record<SampleEncoding, number>> = { U8: 0x80, ULAW: 0xff, ALAW: 0xd5 };

/** A chunk whose samples are interleaved, and fill their own ArrayBuffer. */
export interface RingChunk {
  samples: Samples;
  frames: number;
  /** Frames dropped just before these. */
  lostFrames: number;
}

/** Takes chunks from a capture's ring. No chunk spans a gap. */
export class ChunkReader {
  /** The frames of all gaps that reading has passed. */
  lostFrames = 0;
  readonly #ring: CaptureRing;
  /** For even and odd numbers of frames, as a resampler's chunks vary by one. */
  readonly #stocks: ArrayStock[];
  /** The array elements of a frame. */
  readonly #frameLength: number;
  readonly #silence: number;
  /** The part of a chunk before a gap. It is dropped if more audio comes, and else is the last chunk. */
  #stub?: RingChunk;

  constructor({ adapter, layout }: SampleBuffer<SampleFormat, CaptureRing>) {
    this.#ring = adapter.ring;
    this.#stocks = [0, 1].map(() => new ArrayStock(layout.arrayType));
    this.#frameLength = layout.frameBytes / layout.arrayType.BYTES_PER_ELEMENT;
    this.#silence = SILENT_BYTES[encodingOf(layout.format)] ?? 0;
  }

  get queuedFrames(): number {
    const { written, consumed } = this.#ring.status();
    return written - consumed;
  }

  /** All that is queued, if that is `least` frames or a gap follows. Otherwise the bell will ring. */
  takeAll(least: number): RingChunk | undefined {
    const frames = this.#ring.end.awaitFrames(least);
    return frames === 0 ? undefined : this.#read(frames);
  }

  /** Exactly `frames`, or else the bell will ring. A capture that has `ended` pads its last chunk. */
  takeExactly(frames: number, ended: boolean): RingChunk | undefined {
    for (let queued; (queued = this.#ring.end.awaitFrames(frames)) > 0;) {
      const chunk = this.#read(queued < frames ? queued : frames);
      const stub = this.#stub;
      if (stub !== undefined) {
        chunk.lostFrames += stub.lostFrames + stub.frames;
        this.lostFrames += stub.frames;
      }
      this.#stub = queued < frames ? chunk : undefined;
      if (queued >= frames) return chunk;
    }
    return ended ? this.#padStub(frames) : undefined;
  }

  /** Drops all that is queued. */
  clear(): void {
    this.#ring.end.flush();
    this.takeAll(1);
    this.#stub = undefined;
  }

  #read(frames: number): RingChunk {
    const samples = this.#stocks[frames & 1].take(frames * this.#frameLength);
    const lostFrames = this.#ring.end.read(samples);
    this.lostFrames += lostFrames;
    return { samples, frames, lostFrames };
  }

  #padStub(frames: number): RingChunk | undefined {
    const stub = this.#stub;
    if (!stub) return undefined;
    this.#stub = undefined;
    const samples = this.#stocks[frames & 1].take(frames * this.#frameLength);
    samples.fill(this.#silence).set(stub.samples);
    return { samples, frames, lostFrames: stub.lostFrames };
  }
}
