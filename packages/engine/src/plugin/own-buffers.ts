// The buffers of a plugin's video output that has no modifier.
import { createMemfd } from '@pipewire-ts/native-core/internal';
import { planeLayout, type OwnBuffer, type VideoInfo } from '@pipewire-ts/spa-node';
import {
  isPixelFormat,
  ownBlock,
  planesInBlock,
  sharedBlock,
  type AllocatedBuffer,
} from '@pipewire-ts/spa-node/internal';

/** Describes a buffer as the `count` blocks that the link has agreed on. */
export function toAllocated(info: VideoInfo, buffer: OwnBuffer, count: number): AllocatedBuffer {
  const planes = blocksOf(info, buffer, count);
  return {
    blocks: planes.map((plane) => ownBlock(buffer.memory, plane)),
    chunks: planes.map(({ offset, stride, used }) => ({ offset, stride, size: used, flags: 0 })),
  };
}

export function sharedBuffer(info: VideoInfo): OwnBuffer {
  const { size, stride } = sharedBlock(info);
  return {
    memory: 'MemFd',
    blocks: [{ fd: createMemfd('pipewire-ts-frame', size), size, offset: 0, stride }],
  };
}

/** A buffer as `count` blocks, each with the bytes that its chunk covers. */
function blocksOf(
  { format, width, height }: VideoInfo,
  { blocks }: OwnBuffer,
  count: number,
): (OwnBuffer['blocks'][0] & { used: number })[] {
  const [first] = blocks;
  const room = first.size - first.offset;
  if (!isPixelFormat(format)) return [{ ...first, used: room }];
  const { planes } = planeLayout(format, width, height);
  if (blocks.length > 1)
    return blocks.map((block, i) => ({ ...block, used: block.stride * planes[i].rows }));
  // Only the block's size tells whether the planes have padding rows. Drivers round sizes up, so
  // the size is trusted only if it equals that of our layout.
  const isOurs = room === sharedBlock({ format, width, height } as VideoInfo).size;
  const inner = planesInBlock(format, width, height, first.stride, isOurs ? room : 0);
  const endOf = (i: number): number =>
    inner[i + 1]?.offset ?? inner[i].offset + inner[i].stride * inner[i].rows;
  if (count === 1) return [{ ...first, used: endOf(inner.length - 1) }];
  return inner.map(({ offset, stride }, i) => ({
    ...first,
    offset: first.offset + offset,
    stride,
    used: endOf(i) - offset,
  }));
}
