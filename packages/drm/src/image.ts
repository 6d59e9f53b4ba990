import { planeLayout, type PixelFormat } from '@pipewire-ts/spa-node';
import { allocateDmaBuf, type DmaBufSource } from './allocate.js';
import type { DmaBuf } from './dma-buf.js';
import { MODIFIER_LINEAR } from './modifier.js';

/** One plane of a picture. Several planes can lie in one DMA-BUF. */
export interface ImagePlane {
  /** The DMA-BUF that holds the plane. */
  fd: number;
  /** Where the plane starts within the DMA-BUF, in bytes. */
  offset: number;
  /** The bytes from the start of one row to the start of the next. */
  stride: number;
}

/** A picture's memory, as a graphics API imports or exports it. */
export interface DmaBufImage {
  /** By its SPA name, such as `'BGRx'`. {@link fourccOf} gives DRM's code. */
  format: PixelFormat;
  /** In pixels. */
  width: number;
  /** In pixels. */
  height: number;
  /** DRM's code for how the pixels are tiled or compressed, such as {@link MODIFIER_LINEAR}. */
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
