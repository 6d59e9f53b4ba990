import { CHUNK_BYTES, type Chunk, type FrameBuffer } from './frame-buffer.js';
import { bytesOf, releasedError, slicesOf, type PlaneSlice, type VideoPlane } from './frame.js';
import type { VideoInfo } from './video-format.js';

/** One frame's planes, whose pixels can be used until they are `released`. */
export interface LentPlanes {
  readonly planes: VideoPlane[];
  released: boolean;
}

/**
 * Planes are made for up to this many frames at once. A thread that has slept for a frame's time
 * takes far longer to make the first than each further one.
 */
const LARGEST_BATCH = 32;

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

/** Where the planes lie in a buffer. It serves all frames that come with the same chunks. */
export class Picture {
  /** Whether the buffer has no picture, or one that does not fit. */
  readonly isEmpty: boolean;
  readonly #slices: PlaneSlice[];
  /** Each plane's bytes, once they have been read from memory that needs no further care. */
  readonly #bytes: (Uint8Array | undefined)[] = [];
  #batch: LentPlanes[] = [];
  #lent = 0;

  constructor(
    private readonly info: VideoInfo,
    private readonly buffer: FrameBuffer,
    chunks: readonly Chunk[],
  ) {
    this.#slices = slicesOf(info, buffer, chunks);
    this.isEmpty = this.#slices.length === 0;
  }

  lendPlanes(): LentPlanes {
    if (this.#lent === this.#batch.length) this.#makeBatch();
    return this.#batch[this.#lent++];
  }

  #makeBatch(): void {
    const size = Math.min(2 * this.#lent || 1, LARGEST_BATCH);
    const batch: LentPlanes[] = [];
    const { length } = this.#slices;
    while (batch.length < size)
      batch.push({ planes: new Array<VideoPlane>(length), released: false });
    this.#slices.forEach(({ block, stride, offset }, index) => {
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
    const bytes = bytesOf(this.info, this.buffer, this.#slices[index]);
    // An attachment has to know of each access.
    if (!this.buffer.attachment) this.#bytes[index] = bytes;
    return bytes;
  }
}

/** Follows the chunks that a producer writes in one buffer. */
export class PictureReader {
  readonly #shared: Int32Array;
  /** The words that `#picture` was made from. The producer can change its own at any time. */
  readonly #seen: number[] = [];
  #picture?: Picture;

  /** The buffer's chunks must be aligned. */
  constructor(
    private readonly info: VideoInfo,
    private readonly buffer: FrameBuffer,
  ) {
    const { chunks, blocks } = buffer;
    const words = (blocks.length * CHUNK_BYTES) / 4;
    this.#shared = new Int32Array(chunks.buffer, chunks.byteOffset, words);
  }

  read(): Picture {
    const shared = this.#shared;
    const seen = this.#seen;
    let same = 0;
    while (same < seen.length && seen[same] === shared[same]) same++;
    return same === seen.length && this.#picture ? this.#picture : this.#readAnew();
  }

  #readAnew(): Picture {
    const { info, buffer } = this;
    const chunks = buffer.blocks.map((_, block) => buffer.chunk(block));
    const words = chunks.flatMap(({ offset, size, stride, flags }) => [
      offset,
      size,
      stride,
      flags,
    ]);
    words.forEach((word, i) => (this.#seen[i] = word | 0));
    return (this.#picture = new Picture(info, buffer, chunks));
  }
}
