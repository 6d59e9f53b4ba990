import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { DmaBufSession } from './dma-buf-support.js';
import type { FrameBuffer } from './frame-buffer.js';
import { slicesOf } from './plane-slices.js';
import type { VideoInfo } from './video-format.js';

/**
 * Has the session test an input's new DMA-BUFs. Other buffers are mapped now, so that reading their
 * bytes cannot fail later.
 * @throws `ERR_UNSUPPORTED` if they cannot be mapped, as no other kind is left to fall back to.
 */
export function admitBuffers(
  session: DmaBufSession | undefined,
  info: VideoInfo,
  buffers: readonly FrameBuffer[],
): void {
  if (session && buffers[0].isDmaBuf) {
    const fds = buffers.flatMap(({ blocks }) => blocks.map(({ fd }) => fd));
    return session.admit(info, [...new Set(fds)]);
  }
  try {
    for (const buffer of buffers) if (buffer.blocks[0].size > 0) buffer.bytes(0);
  } catch (cause) {
    const remedy = buffers[0].isDmaBuf
      ? 'They are the DMA-BUFs of another consumer: give this one the option dmaBuf too.'
      : 'That is a fault of the producer.';
    const message = `The producer's buffers cannot be mapped: ${(cause as Error).message}. ${remedy}`;
    throw new PipeWireError('ERR_UNSUPPORTED', message, { cause });
  }
}

/**
 * Imports a received DMA-BUF, unless that was done before, and returns whether the buffer can be
 * used. The import has to wait for the buffer's first picture, which brings the strides.
 */
export function ensureImported(
  session: DmaBufSession | undefined,
  info: VideoInfo,
  buffer: FrameBuffer,
): boolean {
  if (!session || !buffer.isDmaBuf || buffer.attachment) return true;
  const slices = slicesOf(info, buffer);
  // The buffer has carried only metas so far.
  if (slices.length === 0) return true;
  const planes = slices.map(({ block, offset, stride }) => {
    const { fd, offset: start } = buffer.blocks[block];
    return { fd, offset: start + offset, stride };
  });
  const ends = planes.map(({ offset }, i) => offset + slices[i].size);
  const timelineFds = buffer.layout.blocks.slice(buffer.blocks.length).map(({ fd }) => fd);
  buffer.attachment = session.import(info, { planes, ends, timelineFds });
  return buffer.attachment !== undefined;
}
