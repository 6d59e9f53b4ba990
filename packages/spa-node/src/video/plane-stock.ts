import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { FrameBuffer } from './frame-buffer.js';
import type { VideoPlane } from './frame.js';
import { bytesOf, type PlaneSlice } from './plane-slices.js';
import type { VideoInfo } from './video-format.js';

/** One frame's planes, whose pixels can be used until they are `released`. */
export interface LentPlanes {
  readonly planes: VideoPlane[];
  released: boolean;
}

const LARGEST_BATCH = 32;

/**
 * How many frames to prepare for at once, after a batch of `last`. A thread that has slept for a
 * frame's time takes far longer for the first than for each further one.
 */
export const nextBatch = (last: number): number => Math.min(4 * last || 1, LARGEST_BATCH);

export function releasedError(): PipeWireError {
  return new PipeWireError(
    'ERR_FRAME_RELEASED',
    'The frame has gone back to its stream. To keep a captured one, call retain() on it.',
  );
}

/** What stands behind a plane's `data`. */
interface PlaneSource {
  lent: LentPlanes;
  bytes: Uint8Array | undefined;
  read: () => Uint8Array;
}

const SOURCE = Symbol('source');

/**
 * `data` is an own property, so that a plane can be spread or cloned. All planes share the getter,
 * as objects with a getter each are large and slow.
 */
const DATA = {
  enumerable: true,
  configurable: true,
  get(this: { [SOURCE]: PlaneSource }): Uint8Array {
    const source = this[SOURCE];
    if (source.lent.released) throw releasedError();
    return source.bytes ?? source.read();
  },
};

/** Makes the planes of all frames that have the same slices of one buffer. */
class PlaneStock {
  /** Each plane's bytes, once they have been read from memory that needs no further care. */
  readonly #bytes: (Uint8Array | undefined)[] = [];
  #batch: LentPlanes[] = [];
  #lent = 0;

  constructor(
    private readonly info: VideoInfo,
    private readonly buffer: FrameBuffer,
    private readonly slices: readonly PlaneSlice[],
  ) {}

  take(): LentPlanes {
    if (this.#lent === this.#batch.length) this.#makeBatch();
    return this.#batch[this.#lent++];
  }

  #makeBatch(): void {
    const size = nextBatch(this.#lent);
    const batch: LentPlanes[] = [];
    const { length } = this.slices;
    while (batch.length < size)
      batch.push({ planes: new Array<VideoPlane>(length), released: false });
    this.slices.forEach(({ block, stride, offset }, index) => {
      const { fd, offset: start } = this.buffer.blocks[block];
      const whole = this.#bytes[index];
      const read = (): Uint8Array => this.#read(index);
      for (const lent of batch) {
        const plane = Object.defineProperty({ stride, fd, offset: start + offset }, 'data', DATA);
        const value: PlaneSource = { lent, bytes: whole?.subarray(), read };
        lent.planes[index] = Object.defineProperty(plane, SOURCE, { value }) as VideoPlane;
      }
    });
    this.#batch = batch;
    this.#lent = 0;
  }

  #read(index: number): Uint8Array {
    const bytes = bytesOf(this.info, this.buffer, this.slices[index]);
    // An attachment has to know of each access.
    if (!this.buffer.attachment) this.#bytes[index] = bytes;
    return bytes;
  }
}

const stocks = new WeakMap<readonly PlaneSlice[], PlaneStock>();

/** New planes for a frame. They come quicker if the buffer's frames share one array of `slices`. */
export function lendPlanes(
  info: VideoInfo,
  buffer: FrameBuffer,
  slices: readonly PlaneSlice[],
): LentPlanes {
  let stock = stocks.get(slices);
  if (!stock) stocks.set(slices, (stock = new PlaneStock(info, buffer, slices)));
  return stock.take();
}
