import { PipeWireError } from '@pipewire-ts/spa-pod';
import { sharedBlock } from './buffer-params.js';
import type { Chunk, FrameBuffer } from './frame-buffer.js';
import { Frame, type FenceOptions } from './frame.js';
import {
  writeCursor,
  writeHeader,
  writeRegions,
  writeTransform,
  type FrameMetas,
} from './metas.js';
import { isPixelFormat } from './pixel-formats.js';
import { slicesOf, type PlaneSlice } from './plane-slices.js';
import { announcePoints } from './sync-points.js';
import type { VideoInfo } from './video-format.js';

/** What goes with a frame that is sent. A meta that the consumers do not support is left out. */
export interface SendOptions extends FrameMetas, FenceOptions {
  /**
   * How many bytes of the plane were written. Required for a compressed format, and ignored
   * otherwise.
   */
  size?: number;
}

/** What a buffer has for all of its frames. A DMA-BUF's chunks come from its allocation. */
const canvases = new WeakMap<FrameBuffer, { slices: PlaneSlice[]; chunk?: Chunk }>();

/** Describes a buffer's whole room in its chunks, and gives the planes there. */
function prepare(info: VideoInfo, buffer: FrameBuffer): PlaneSlice[] {
  const known = canvases.get(buffer);
  const chunk = buffer.isDmaBuf
    ? undefined
    : (known?.chunk ?? { offset: 0, flags: 0, ...sharedBlock(info) });
  if (chunk) buffer.setChunk(0, chunk);
  const chunks = buffer.restoreChunks();
  if (known) return known.slices;
  const slices = slicesOf(info, buffer, chunks);
  canvases.set(buffer, { slices, chunk });
  return slices;
}

/**
 * A frame to draw in and then queue. Its buffer still holds whatever an earlier frame left there.
 */
export class OutputFrame extends Frame {
  /**
   * With explicit sync: the pixels can be read after `acquire`, and overwritten after `release`.
   */
  readonly sync: Frame['sync'];

  /**
   * Only a stream makes frames. `point` is the frame's point on both timelines.
   * @hidden
   */
  constructor(info: VideoInfo, buffer: FrameBuffer, point: bigint) {
    super(info, buffer, prepare(info, buffer));
    this.sync = announcePoints(buffer, point);
  }

  /**
   * Makes the buffer ready to send. If an option is wrong, the frame can still be used.
   * @hidden
   */
  seal(sequence: number, options: SendOptions): void {
    const { buffer } = this;
    const { header, crop, damage = [], cursor, transform = 'none', size } = options;
    if (!isPixelFormat(this.format)) {
      const room = sharedBlock(this.info).size;
      if (!Number.isInteger(size) || size! < 1 || size! > room)
        throw new PipeWireError(
          'ERR_INVALID_ARGUMENT',
          `size must be from 1 to ${room} bytes, but is ${size}.`,
        );
      buffer.setChunk(0, { offset: 0, size: size!, stride: 0, flags: 0 });
    }
    const { pts = process.hrtime.bigint(), dtsOffset = 0n, flags = [] } = header ?? {};
    let view = buffer.meta('Header');
    if (view) writeHeader(view, { pts, dtsOffset, flags, sequence: header?.sequence ?? sequence });
    if ((view = buffer.meta('VideoCrop'))) writeRegions(view, crop ? [crop] : []);
    if ((view = buffer.meta('VideoDamage'))) writeRegions(view, damage);
    if ((view = buffer.meta('Cursor'))) writeCursor(view, cursor);
    if ((view = buffer.meta('VideoTransform'))) writeTransform(view, transform);
    this.finish(this.sync?.acquire, options);
    buffer.markSent();
  }

  /**
   * Gives up the frame without sending it.
   * @hidden
   */
  abandon(): void {
    if (!this.released) this.finish(undefined);
  }
}
