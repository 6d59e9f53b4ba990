import type { DmaBufSession } from './dma-buf-support.js';
import type { FrameBuffer } from './frame-buffer.js';
import { slicesOf } from './frame.js';
import type { VideoInfo } from './video-format.js';

/**
 * Imports a received DMA-BUF, unless that was done before, and returns whether it can be used. Its
 * strides are known only with its first picture.
 */
export function ensureImported(
  session: DmaBufSession | undefined,
  info: VideoInfo,
  buffer: FrameBuffer,
): boolean {
  if (!buffer.isDmaBuf || buffer.attachment) return true;
  const planes = slicesOf(info, buffer).map(({ block, offset, stride }) => {
    const { fd, offset: start } = buffer.blocks[block];
    return { fd, offset: start + offset, stride };
  });
  // It has only metas so far.
  if (planes.length === 0) return true;
  const timelineFds = buffer.layout.blocks.slice(buffer.blocks.length).map(({ fd }) => fd);
  buffer.attachment = session?.import(info, planes, timelineFds);
  return buffer.attachment !== undefined;
}
