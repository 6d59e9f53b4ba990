// What a video port asks of its buffers.
import { anyOf, range, type Param } from '@pipewire-ts/spa-pod';
import type { Agreement } from './dma-buf-support.js';
import { META_PARAMS } from './metas.js';
import { isPixelFormat } from './pixel-formats.js';
import { planeLayout } from './plane-layout.js';
import type { VideoInfo } from './video-format.js';

const INT_MAX = 2 ** 31 - 1;
const MAX_PLANES = 4;
const TIMELINES = 2;
/** A consumer with this feature bit marks each release point that it is going to signal. */
export const RELEASE_FEATURE = 1;

export interface BufferParams {
  buffers: Param<'Buffers'>[];
  metas: Param<'Meta'>[];
}

/** The size and stride of a frame in one block of shared memory. */
export function sharedBlock({ format, width, height }: VideoInfo): {
  size: number;
  stride: number;
} {
  // No sane encoder needs more than raw video does, but a tiny frame's headers can.
  if (!isPixelFormat(format)) return { size: 3 * width * height + 65_536, stride: 0 };
  const { planes, size } = planeLayout(format, width, height);
  return { size, stride: planes[0].stride };
}

export function sharedMemoryParams(
  info: VideoInfo,
  count: number,
  sends: boolean,
  dataType: ('MemPtr' | 'MemFd' | 'DmaBuf')[],
): BufferParams {
  const { size, stride } = sharedBlock(info);
  // A consumer leaves the layout to the producer, which may have padding or a block for each plane.
  const layout = sends ? { blocks: 1, size: range(size, size, INT_MAX), stride } : {};
  return {
    buffers: [{ buffers: range(count, 2, 64), ...layout, dataType: anyOf(dataType) }],
    metas: META_PARAMS,
  };
}

export function dmaBufParams(count: number, { planes, explicitSync }: Agreement): BufferParams {
  const withBlocks = (more: number): Param<'Buffers'> => ({
    buffers: range(count, 2, 64),
    blocks: planes ? planes + more : range(1 + more, 1 + more, MAX_PLANES + more),
    dataType: anyOf(['DmaBuf']),
  });
  if (!explicitSync) return { buffers: [withBlocks(0)], metas: META_PARAMS };
  // The daemon takes the first entry whose metas both sides have.
  return {
    buffers: [
      {
        ...withBlocks(TIMELINES),
        metaType: ['SyncTimeline'],
        propertyFlags: { metaType: ['mandatory'] },
      },
      withBlocks(0),
    ],
    metas: [
      ...META_PARAMS,
      {
        type: 'SyncTimeline',
        size: 24,
        features: RELEASE_FEATURE,
        propertyFlags: { features: ['drop'] },
      },
    ],
  };
}
