import type { Timeline } from './dma-buf-support.js';
import type { FrameBuffer } from './frame-buffer.js';
import type { CompressedFormat, PixelFormat } from './pixel-formats.js';
import type { PlaneSlice } from './plane-slices.js';
import { lendPlanes, releasedError, type LentPlanes } from './plane-stock.js';
import { finishAccess } from './sync-points.js';
import type { VideoInfo } from './video-format.js';

/** One plane of a picture, or all of a compressed frame. */
export interface VideoPlane {
  /**
   * The plane's bytes from its first pixel to its last. They are the shared memory itself, not a
   * copy. A DMA-BUF is sure to be readable only for a consumer with `cpuAccess`.
   * @throws `ERR_FRAME_RELEASED` once the frame is released, or `ERR_UNSUPPORTED` for a tiled
   * DMA-BUF.
   */
  readonly data: Uint8Array;
  /** The bytes from one row to the next; 0 for a compressed frame. */
  readonly stride: number;
  /** The file that holds the plane. The stream owns this fd, so do not close it. */
  readonly fd: number;
  /** Where the plane starts in the file `fd`, in bytes. */
  readonly offset: number;
}

/** A point on a timeline, which is signalled when a GPU or a peer has finished with a frame. */
export interface SyncPoint {
  /** The DRM sync object that has the point. */
  timeline: Timeline;
  /** The point's number on that timeline. */
  point: bigint;
}

/** Says who signals a frame's sync point when you queue or release the frame. */
export interface FenceOptions {
  /**
   * With explicit sync: a sync file that signals when the GPU has finished, and that stays yours to
   * close; or `'manual'` if you signal the point in `frame.sync` yourself. By default the point is
   * signalled at once.
   */
  fence?: number | 'manual';
}

/** A picture in memory that is shared with a peer. */
export abstract class Frame {
  /** The pixel format or compression, as in `info`. */
  readonly format: PixelFormat | CompressedFormat;
  /** The picture's width in pixels. */
  readonly width: number;
  /** The picture's height in pixels. */
  readonly height: number;
  readonly #slices: PlaneSlice[];
  #lent?: LentPlanes;
  #buffer?: FrameBuffer;

  /**
   * Only a stream makes frames.
   * @hidden
   */
  constructor(
    /** The format that the link had negotiated when this frame was made. */
    readonly info: VideoInfo,
    buffer: FrameBuffer,
    slices: PlaneSlice[],
  ) {
    this.format = info.format;
    this.width = info.width;
    this.height = info.height;
    this.#buffer = buffer;
    this.#slices = slices;
  }

  /**
   * Whether the buffer was given back. Using the frame's pixels or metas then throws
   * `ERR_FRAME_RELEASED`.
   */
  get released(): boolean {
    return this.#buffer === undefined;
  }

  /** The picture's planes. Empty if the frame has no picture, as when only the cursor has moved. */
  get planes(): readonly VideoPlane[] {
    const buffer = this.#buffer;
    if (buffer === undefined) throw releasedError();
    return (this.#lent ??= lendPlanes(this.info, buffer, this.#slices)).planes;
  }

  /** Where the pixels are: in shared memory (`'MemPtr'` or `'MemFd'`), or in a DMA-BUF. */
  get memory(): 'MemPtr' | 'MemFd' | 'DmaBuf' {
    return this.buffer.memory;
  }

  /** For a DMA-BUF: what your `import` or `allocate` returned for this frame's buffer. */
  get resource(): unknown {
    return this.buffer.attachment?.resource;
  }

  /** With explicit sync: the pixels can be read after `acquire`, and overwritten after `release`. */
  abstract readonly sync?: { acquire: SyncPoint; release: SyncPoint };

  /** @hidden */
  protected get buffer(): FrameBuffer {
    if (this.#buffer) return this.#buffer;
    throw releasedError();
  }

  /**
   * Ends the frame's use of its buffer, and signals `done` as the options say.
   * @hidden
   */
  protected finish(done: SyncPoint | undefined, options?: FenceOptions): void {
    const buffer = this.#buffer;
    if (buffer === undefined) throw releasedError();
    // Only a buffer with an attachment has sync points.
    if (buffer.attachment !== undefined) finishAccess(buffer, done, options?.fence);
    const lent = this.#lent;
    if (lent !== undefined) lent.released = true;
    this.#buffer = undefined;
  }
}
