import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { Timeline } from './dma-buf-support.js';
import type { Chunk, FrameBuffer } from './frame-buffer.js';
import type { LentPlanes, Picture } from './picture.js';
import { isPixelFormat, type CompressedFormat, type PixelFormat } from './pixel-formats.js';
import { planeLayout, planesInBlock, type PlaneLayout } from './plane-layout.js';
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

/** A plane's place in one of a buffer's blocks. */
export interface PlaneSlice {
  /** The index of the block that holds the plane. */
  block: number;
  /** Where the plane starts in that block, in bytes. */
  offset: number;
  /** The bytes from one row to the next; 0 for a compressed frame. */
  stride: number;
  /** The bytes from the first pixel to the last; 0 for a layout that is not linear. */
  size: number;
}

const CHUNK_CORRUPTED = 1;
const isLinear = ({ modifier = 0n }: VideoInfo): boolean => modifier === 0n;

/**
 * Where the chunks say that the planes are. Empty if there is no picture, or if a plane does not
 * fit.
 */
export function slicesOf(
  info: VideoInfo,
  buffer: FrameBuffer,
  chunks: readonly Chunk[] = buffer.blocks.map((_, block) => buffer.chunk(block)),
): PlaneSlice[] {
  const { format, width, height } = info;
  const [first] = chunks;
  // A DMA-BUF's producer need not give sizes.
  if (first.flags & CHUNK_CORRUPTED || (first.size === 0 && !buffer.isDmaBuf)) return [];
  if (!isLinear(info))
    return chunks.map(({ offset, stride }, block) => ({ block, offset, stride, size: 0 }));

  const slice = (block: number, { offset, stride, rowBytes, rows }: PlaneLayout): PlaneSlice => ({
    block,
    offset: chunks[block].offset + offset,
    stride,
    size: stride < rowBytes ? Infinity : stride * (rows - 1) + rowBytes,
  });
  let slices = [{ block: 0, offset: first.offset, stride: 0, size: first.size }];
  if (isPixelFormat(format)) {
    const { planes } = planeLayout(format, width, height);
    const apart =
      planes.length > 1 &&
      planes.every((_, i) => chunks[i] && (chunks[i].size > 0 || buffer.isDmaBuf));
    slices = apart
      ? planes.map((plane, i) =>
          slice(i, { ...plane, offset: 0, stride: chunks[i].stride || plane.stride }),
        )
      : planesInBlock(format, width, height, first.stride, first.size).map((plane) =>
          slice(0, plane),
        );
  }
  const fits = ({ block, offset, size }: PlaneSlice): boolean =>
    offset + size <= (buffer.isDmaBuf ? Number.MAX_SAFE_INTEGER : buffer.blocks[block].size);
  return slices.every(fits) ? slices : [];
}

/** A plane's bytes, for the CPU. */
export function bytesOf(
  info: VideoInfo,
  buffer: FrameBuffer,
  { block, offset, size }: PlaneSlice,
): Uint8Array {
  if (!isLinear(info))
    throw new PipeWireError('ERR_UNSUPPORTED', 'Only a GPU can use a DMA-BUF that is not linear.');
  const bytes = buffer.bytes(block).subarray(offset, offset + size);
  if (bytes.length === size) return bytes;
  throw new PipeWireError('ERR_PROTOCOL', 'The DMA-BUF is too small for the picture.');
}

export function releasedError(): PipeWireError {
  return new PipeWireError(
    'ERR_FRAME_RELEASED',
    'The frame has gone back to its stream. To keep a captured one, call retain() on it.',
  );
}

/** A picture in memory that is shared with a peer. */
export abstract class Frame {
  /** The format that the link had negotiated when this frame was made. */
  declare readonly info: VideoInfo;
  /** The pixel format or compression, as in `info`. */
  declare readonly format: PixelFormat | CompressedFormat;
  /** The picture's width in pixels. */
  declare readonly width: number;
  /** The picture's height in pixels. */
  declare readonly height: number;
  readonly #picture: Picture;
  #lent?: LentPlanes;
  #buffer?: FrameBuffer;

  /** @internal */
  constructor(info: VideoInfo, buffer: FrameBuffer, picture: Picture) {
    this.info = info;
    this.format = info.format;
    this.width = info.width;
    this.height = info.height;
    this.#buffer = buffer;
    this.#picture = picture;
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
    if (!this.#buffer) throw releasedError();
    return (this.#lent ??= this.#picture.lendPlanes()).planes;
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
    if (!buffer) throw releasedError();
    // Only a buffer with an attachment has sync points.
    if (buffer.attachment) finishAccess(buffer, done, options?.fence);
    if (this.#lent) this.#lent.released = true;
    this.#buffer = undefined;
  }
}
