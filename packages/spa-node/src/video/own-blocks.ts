// How an output describes the memory that it brings to its consumers.
import { drmCalls } from '@pipewire-ts/native-core/internal';
import { DATA_TYPES } from '@pipewire-ts/spa-pod/internal';
import type { BufferLayout } from './buffer-layout.js';
import type { DmaBufAllocation } from './dma-buf-support.js';
import type { Chunk } from './frame-buffer.js';
import type { VideoInfo } from './video-format.js';

const [READABLE, WRITABLE, MAPPABLE] = [1, 2, 8];

/**
 * A block that is a whole file. libpipewire maps it as the flags say, and fails the link if it
 * cannot.
 */
export function ownBlock(
  memory: 'MemFd' | 'DmaBuf',
  { fd, size }: { fd: number; size: number },
  mappable = true,
): BufferLayout['blocks'][0] {
  const flags = READABLE | (drmCalls().isReadOnly(fd) ? 0 : WRITABLE) | (mappable ? MAPPABLE : 0);
  return { type: DATA_TYPES[memory], fd, offset: 0, size, flags };
}

export function dmaBufBlocks(
  allocation: DmaBufAllocation,
  info: VideoInfo,
): BufferLayout['blocks'] {
  const { planes, timelines } = allocation;
  // Only a linear layout means anything to the CPU.
  const mappable = info.modifier === 0n && allocation.mappable;
  const syncFds = timelines ? [timelines.acquire.fd, timelines.release.fd] : [];
  return [
    ...planes.map((plane) => ownBlock('DmaBuf', plane, mappable)),
    ...syncFds.map((fd) => ({ type: DATA_TYPES.SyncObj, fd, offset: 0, size: 0, flags: READABLE })),
  ];
}

export function dmaBufChunks({ planes }: DmaBufAllocation): Chunk[] {
  return planes.map(({ offset, stride, size }) => ({
    offset,
    stride,
    size: size - offset,
    flags: 0,
  }));
}
