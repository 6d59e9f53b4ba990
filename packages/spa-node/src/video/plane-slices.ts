import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { Chunk, FrameBuffer } from './frame-buffer.js';
import { isPixelFormat } from './pixel-formats.js';
import { planeLayout, planesInBlock, type PlaneLayout } from './plane-layout.js';
import type { VideoInfo } from './video-format.js';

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
