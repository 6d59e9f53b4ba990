import { PipeWireError } from '@pipewire-ts/spa-pod';
import { isPixelFormat, PIXEL_FORMATS, type PixelFormat } from './pixel-formats.js';

/** The longest side of a picture. */
export const MAX_SIDE = 16_384;

/** Where one plane of a picture lies in a block of memory. */
export interface PlaneLayout {
  /** The bytes from the start of the block to the plane's first row. */
  offset: number;
  /** The bytes from one row to the next. */
  stride: number;
  /** The bytes of a row that hold pixels. The rest of the stride is padding. */
  rowBytes: number;
  /** The number of rows. A chroma plane can have fewer than the picture. */
  rows: number;
}

const roundUp = (value: number, unit: number): number => Math.ceil(value / unit) * unit;

/**
 * Lays out a picture's planes one after the other in a block of `size` bytes. With the default
 * alignment this is GStreamer's layout, which peers assume for a picture in one block.
 * @param strideAlignment - Each stride is rounded up to a multiple of this many bytes.
 * @throws `ERR_INVALID_ARGUMENT` for a format that is not raw, or a number outside 1 to 16,384.
 * @example
 * ```ts
 * const { planes, size } = planeLayout('I420', 640, 480);
 * const picture = new Uint8Array(size);
 * picture.fill(128, planes[1].offset); // U and V without colour
 * ```
 */
export function planeLayout(
  format: PixelFormat,
  width: number,
  height: number,
  strideAlignment = 4,
): { planes: PlaneLayout[]; size: number } {
  const isSide = (side: number): boolean => Number.isInteger(side) && side > 0 && side <= MAX_SIDE;
  if (!isPixelFormat(format) || ![width, height, strideAlignment].every(isSide)) {
    throw new PipeWireError(
      'ERR_INVALID_ARGUMENT',
      `Expected a raw format with sides and an alignment from 1 to ${MAX_SIDE}, got ${String(format)} ${width}x${height} aligned to ${strideAlignment}.`,
    );
  }
  const shapes = PIXEL_FORMATS[format].planes;
  const paddedHeight = roundUp(height, Math.max(...shapes.map(([, , rows]) => rows)));
  let size = 0;
  const planes = shapes.map(([bytes, groupWidth, groupHeight]) => {
    const rowBytes = Math.ceil(width / groupWidth) * bytes;
    const stride = roundUp(rowBytes, strideAlignment);
    const offset = size;
    size += (stride * paddedHeight) / groupHeight;
    return { offset, stride, rowBytes, rows: Math.ceil(height / groupHeight) };
  });
  return { planes, size };
}

/** The planes within one block of `size` bytes, of which a producer gives only the first stride. */
export function planesInBlock(
  format: PixelFormat,
  width: number,
  height: number,
  firstStride: number,
  size: number,
): PlaneLayout[] {
  const usual = planeLayout(format, width, height);
  const stride = firstStride > 0 ? firstStride : usual.planes[0].stride;
  if (stride === usual.planes[0].stride && size >= usual.size) return usual.planes;
  // As V4L2 has it: the other strides are in proportion to the first, and no row is added.
  const shapes = PIXEL_FORMATS[format].planes;
  const density = (plane: number): number => shapes[plane][0] / shapes[plane][1];
  let end = 0;
  return usual.planes.map(({ rowBytes, rows }, plane) => {
    const own = Math.max(Math.ceil((stride * density(plane)) / density(0)), plane && rowBytes);
    const offset = end;
    end += own * rows;
    return { offset, stride: own, rowBytes, rows };
  });
}
