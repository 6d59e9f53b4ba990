import { PipeWireError } from '@pipewire-ts/spa-pod';
import { mergeDamage, type Bequest } from './bequest.js';
import type { FrameBuffer } from './frame-buffer.js';
import { Frame, slicesOf, type FenceOptions } from './frame.js';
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
import { copyToRgba } from './rgba.js';
import { acceptPoints } from './sync-points.js';
import type { VideoInfo } from './video-format.js';

/** How a frame's receiver keeps track of it. */
export interface FrameLoan {
  /** When its cycle began, on the monotonic clock. */
  nanoseconds: number;
  intact(): boolean;
  returned(): void;
}

/** A frame that was received. Its metas are absent if its producer has set none. */
export class CapturedFrame extends Frame {
  /** The frames that were dropped just before this one, because they were not taken in time. */
  droppedFrames = 0;
  /** @hidden */
  inherited: Bequest = {};
  /** @hidden */
  trustsDamage = true;
  readonly sync: Frame['sync'];
  readonly #loan: FrameLoan;
  #retained = false;

  /** @hidden */
  constructor(info: VideoInfo, buffer: FrameBuffer, loan: FrameLoan) {
    super(info, buffer, slicesOf(info, buffer));
    this.#loan = loan;
    this.sync = acceptPoints(buffer);
  }

  /** When it arrived, on the clock of `performance.now()`. */
  get timestamp(): number {
    return performance.now() - (Number(process.hrtime.bigint()) - this.#loan.nanoseconds) / 1e6;
  }

  /**
   * Whether the pixels are still this frame's. Most producers wait for a buffer that is held. One
   * that cannot, such as a camera, comes round to it again, and this then turns false beforehand.
   */
  get intact(): boolean {
    return !this.released && this.#loan.intact();
  }

  /** Whether `retain` was called. */
  get retained(): boolean {
    return this.#retained;
  }

  get header(): FrameHeader | undefined {
    return this.#read('Header', readHeader);
  }

  /** The part of the picture that is meant. */
  get crop(): Region | undefined {
    return this.#read('VideoCrop', readRegions)?.[0];
  }

  /**
   * The parts that have changed since the last picture that you were given, through any that were
   * dropped. If it is absent from a frame with a picture, all may have changed.
   */
  get damage(): Region[] | undefined {
    const regions = this.planes.length > 0 ? this.#read('VideoDamage', readRegions) : undefined;
    if (!regions?.length || !this.trustsDamage) return undefined;
    const { damage } = this.inherited;
    return damage ? mergeDamage([...damage, ...regions], this) : regions;
  }

  /** Its `bitmap` is there if that has changed, even in a frame that was dropped. */
  get cursor(): Cursor | undefined {
    const cursor = this.#read('Cursor', readCursor);
    return cursor && { ...this.inherited.shape, ...cursor };
  }

  get transform(): Transform | undefined {
    return this.#read('VideoTransform', readTransform);
  }

  /**
   * Copies the whole picture to rows of red, green, blue and alpha bytes with nothing between
   * them, as `ImageData` has them. It takes any raw format of 8-bit components.
   * @throws `ERR_FRAME_OVERWRITTEN` if the frame was not `intact` throughout.
   */
  toRgba(into?: Uint8ClampedArray): Uint8ClampedArray {
    return this.#ifIntact(copyToRgba(this.info, this.planes, into));
  }

  /**
   * Copies the whole picture to I420 for an encoder: planes of Y, U and V with no padding, as
   * ffmpeg's `yuv420p` and WebCodecs have them. U and V have half the width and height, rounded up.
   * It takes any raw format of 8-bit components, and the result is always in limited range.
   * @param options `colorMatrix` is that of the result, whatever the frame has. The default is what
   * players assume of untagged video: `'bt709'` above 576 rows, and else `'bt601'`.
   * @throws `ERR_FRAME_OVERWRITTEN` if the frame was not `intact` throughout.
   */
  toI420(into?: Uint8Array, options?: { colorMatrix?: 'bt601' | 'bt709' }): Uint8Array {
    return this.#ifIntact(copyToI420(this.info, this.planes, into, options?.colorMatrix));
  }

  /** Keeps the frame beyond the loop's turn, until `release` or the stream's `close`. */
  retain(): this {
    void this.buffer;
    this.#retained = true;
    return this;
  }

  /** Gives the buffer back to its producer. Idempotent. */
  release(options?: FenceOptions): void {
    if (this.released) return;
    this.finish(this.sync?.release, options);
    this.#loan.returned();
  }

  /** For `using`. */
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
