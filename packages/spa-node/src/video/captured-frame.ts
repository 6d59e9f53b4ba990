import { PipeWireError } from '@pipewire-ts/spa-pod';
import { mergeDamage, type Bequest } from './bequest.js';
import type { FrameBuffer } from './frame-buffer.js';
import { Frame, type FenceOptions } from './frame.js';
import { copyToI420 } from './i420.js';
import {
  readCursor,
  readHeader,
  readRegions,
  readTransform,
  type Cursor,
  type FrameHeader,
  type Region,
  type Transform,
} from './metas.js';
import { slicesOf, type PlaneSlice } from './plane-slices.js';
import { copyToRgba } from './rgba.js';
import { acceptPoints } from './sync-points.js';
import type { VideoInfo } from './video-format.js';

/** How a frame's receiver keeps track of it. */
export interface FrameLoan {
  /** When its cycle began, on the monotonic clock. */
  nanoseconds: number;
  /** Whether the producer has left the frame's buffer alone so far. */
  intact(): boolean;
  /** Called once, when the frame is released. */
  returned(): void;
}

/**
 * A video frame that a stream has received. `header`, `crop`, `damage`, `cursor` and `transform`
 * are undefined if the producer has not set them.
 */
export class CapturedFrame extends Frame {
  /** How many frames were dropped just before this one, because you did not read them in time. */
  droppedFrames = 0;
  /**
   * The damage and cursor shape of the frames that were dropped before this one.
   * @hidden
   */
  inherited: Bequest = {};
  /**
   * False for a producer whose damage has proved wrong.
   * @hidden
   */
  trustsDamage = true;
  /**
   * With explicit sync: the pixels can be read after `acquire`, and overwritten after `release`.
   */
  readonly sync: Frame['sync'];
  readonly #loan: FrameLoan;
  #retained = false;

  /**
   * Only a stream makes frames.
   * @hidden
   */
  constructor(
    info: VideoInfo,
    buffer: FrameBuffer,
    loan: FrameLoan,
    slices: PlaneSlice[] = slicesOf(info, buffer),
  ) {
    super(info, buffer, slices);
    this.#loan = loan;
    this.sync = acceptPoints(buffer);
  }

  /** When the frame arrived, in milliseconds on the clock of `performance.now()`. */
  get timestamp(): number {
    return performance.now() - (Number(process.hrtime.bigint()) - this.#loan.nanoseconds) / 1e6;
  }

  /**
   * Whether the pixels are still this frame's. Most producers wait for a buffer that you hold. A
   * camera reuses its buffers in turn, even one that you hold, and just before it reuses yours this
   * becomes false. It is also false once the frame is released.
   */
  get intact(): boolean {
    return !this.released && this.#loan.intact();
  }

  /** Whether `retain` was called. */
  get retained(): boolean {
    return this.#retained;
  }

  /** The producer's timestamp, frame count and flags. */
  get header(): FrameHeader | undefined {
    return this.#read('Header', readHeader);
  }

  /** The part of the picture that has the content, such as a shared window in a larger picture. */
  get crop(): Region | undefined {
    return this.#read('VideoCrop', readRegions)?.[0];
  }

  /**
   * The regions that have changed since the last picture that you were given, including changes in
   * dropped frames. If a frame has a picture but no `damage`, everything may have changed.
   */
  get damage(): Region[] | undefined {
    const regions = this.planes.length > 0 ? this.#read('VideoDamage', readRegions) : undefined;
    if (!regions?.length || !this.trustsDamage) return undefined;
    const { damage } = this.inherited;
    return damage ? mergeDamage([...damage, ...regions], this) : regions;
  }

  /**
   * The pointer, if it is sent apart from the picture. The cursor has a `bitmap` only if its shape
   * has changed, in this frame or in a dropped one.
   */
  get cursor(): Cursor | undefined {
    const cursor = this.#read('Cursor', readCursor);
    return cursor && { ...this.inherited.shape, ...cursor };
  }

  /** How the producer has turned or flipped the picture. `toRgba` and `toI420` do not undo that. */
  get transform(): Transform | undefined {
    return this.#read('VideoTransform', readTransform);
  }

  /**
   * Copies the whole picture to red, green, blue and alpha bytes without padding, as `ImageData`
   * has them. The frame can be in any raw format of 8-bit components.
   * @param into - An array of `4 * width * height` bytes to fill, which is faster than a new one.
   * @throws `ERR_FRAME_OVERWRITTEN` if the frame did not stay `intact` during the copy, or
   * `ERR_UNSUPPORTED` for another format or a frame without planes.
   */
  toRgba(into?: Uint8ClampedArray): Uint8ClampedArray {
    return this.#ifIntact(copyToRgba(this.info, this.planes, into));
  }

  /**
   * Copies the whole picture to I420 for an encoder: planes of Y, U and V with no padding, as
   * ffmpeg's `yuv420p` and WebCodecs have them. U and V have half the width and height, rounded up.
   * The frame can be in any raw format of 8-bit components. The result is always in limited range.
   * @param into - An array of exactly the result's size to fill, which is faster than a new one.
   * @throws `ERR_FRAME_OVERWRITTEN` if the frame did not stay `intact` during the copy, or
   * `ERR_UNSUPPORTED` for another format or a frame without planes.
   */
  toI420(
    into?: Uint8Array,
    options?: {
      /**
       * The result's colour matrix, whatever the frame has. The default is what players assume for
       * untagged video: `'bt709'` above 576 rows, and `'bt601'` otherwise.
       */
      colorMatrix?: 'bt601' | 'bt709';
    },
  ): Uint8Array {
    return this.#ifIntact(copyToI420(this.info, this.planes, into, options?.colorMatrix));
  }

  /**
   * Keeps the frame after your loop moves on, until `release` or the stream's `close`. Returns the
   * frame.
   */
  retain(): this {
    void this.buffer;
    this.#retained = true;
    return this;
  }

  /** Gives the buffer back to the producer. Safe to call twice. */
  release(options?: FenceOptions): void {
    if (this.released) return;
    this.finish(this.sync?.release, options);
    this.#loan.returned();
  }

  /** Releases the frame at the end of a `using` block. */
  [Symbol.dispose](): void {
    this.release();
  }

  #ifIntact<Pixels>(pixels: Pixels): Pixels {
    if (this.intact) return pixels;
    throw new PipeWireError('ERR_FRAME_OVERWRITTEN', 'The frame was held for too long.');
  }

  #read<Value>(
    name: Parameters<FrameBuffer['meta']>[0],
    read: (view: DataView) => Value,
  ): Value | undefined {
    const view = this.buffer.meta(name);
    return view && read(view);
  }
}
