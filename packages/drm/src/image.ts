import { planeLayout, type PixelFormat } from '@pipewire-ts/spa-node';
import { allocateDmaBuf, type DmaBufSource } from './allocate.js';
import type { DmaBuf } from './dma-buf.js';
import { MODIFIER_LINEAR } from './modifier.js';

/** One plane of a picture. Several planes can lie in one DMA-BUF. */
export interface ImagePlane {
  fd: number;
  /** In bytes, like `stride`. */
  offset: number;
  stride: number;
}

/** A picture's memory, as a graphics API imports or exports it. */
export interface DmaBufImage {
  format: PixelFormat;
  width: number;
  height: number;
  modifier: bigint;
  /** A modifier can have more planes than its format, up to 4. */
  planes: ImagePlane[];
}

/** What most GPUs need of a linear picture's rows. */
const STRIDE_ALIGNMENT = 256;

/** Allocates a linear picture with all of its planes in one DMA-BUF, which the caller closes. */
export function allocateImage(
  { format, width, height }: Pick<DmaBufImage, 'format' | 'width' | 'height'>,
  source?: DmaBufSource,
): DmaBufImage & { buffer: DmaBuf } {
  const layout = planeLayout(format, width, height, STRIDE_ALIGNMENT);
  const buffer = allocateDmaBuf(layout.size, source);
  const planes = layout.planes.map(({ offset, stride }) => ({ fd: buffer.fd, offset, stride }));
  return { format, width, height, modifier: MODIFIER_LINEAR, planes, buffer };
}
