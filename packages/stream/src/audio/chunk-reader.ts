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
  /**
   * Frames before a gap, which have left the ring so that capturing can go on. A rest that fills no
   * chunk is dropped if more audio comes, and else is the last chunk.
   */
  #held?: RingChunk;

  constructor({ adapter, layout }: SampleBuffer<SampleFormat, CaptureRing>) {
    this.#ring = adapter.ring;
    this.#stocks = [0, 1].map(() => new ArrayStock(layout.arrayType));
    this.#frameLength = layout.frameBytes / layout.arrayType.BYTES_PER_ELEMENT;
    this.#silence = SILENT_BYTES[encodingOf(layout.format)] ?? 0;
  }

  get queuedFrames(): number {
    const { written, consumed } = this.#ring.status();
    return written - consumed + (this.#held?.frames ?? 0);
  }

  /** Whether `frames` are queued, or fewer and then a gap. Otherwise the bell will ring. */
  awaitFrames(frames: number): boolean {
    const missing = frames - (this.#held?.frames ?? 0);
    return missing <= 0 || this.#ring.end.awaitFrames(missing) !== 0;
  }

  /** All that is queued, if that is `least` frames or a gap follows. Otherwise the bell will ring. */
  takeAll(least: number): RingChunk | undefined {
    const frames = this.#ring.end.awaitFrames(least);
    return frames === 0 ? undefined : this.#read(frames < 0 ? -frames : frames);
  }

  /** Exactly `frames`, or else the bell will ring. A capture that has `ended` pads its last chunk. */
  takeExactly(frames: number, ended: boolean): RingChunk | undefined {
    for (;;) {
      const held = this.#held;
      if (held !== undefined && held.frames >= frames) return this.#cut(held, frames);
      const queued = this.#ring.end.awaitFrames(frames);
      if (queued === 0) return ended && held ? this.#cut(held, frames) : undefined;
      const whole = queued >= frames;
      const chunk = this.#read(whole ? frames : Math.abs(queued));
      if (held !== undefined) {
        chunk.lostFrames += held.lostFrames + held.frames;
        this.lostFrames += held.frames;
      }
      this.#held = whole ? undefined : chunk;
      if (whole) return chunk;
    }
  }

  /** Drops all that is queued. */
  clear(): void {
    this.#ring.end.flush();
    this.takeAll(1);
    this.#held = undefined;
  }

  #read(frames: number): RingChunk {
    const samples = this.#stocks[frames & 1].take(frames * this.#frameLength);
    const lostFrames = this.#ring.end.read(samples);
    this.lostFrames += lostFrames;
    return { samples, frames, lostFrames };
  }

  #cut(held: RingChunk, frames: number): RingChunk {
    const length = frames * this.#frameLength;
    const samples = this.#stocks[frames & 1].take(length);
    samples.fill(this.#silence).set(held.samples.subarray(0, length));
    this.#held =
      held.frames > frames
        ? { samples: held.samples.subarray(length), frames: held.frames - frames, lostFrames: 0 }
        : undefined;
    return { samples, frames, lostFrames: held.lostFrames };
  }
}
