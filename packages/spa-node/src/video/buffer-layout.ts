import { padded } from '@pipewire-ts/spa-pod/internal';

/** A range of bytes in a file. The fd is valid only during the call that it is passed to. */
export interface FileRange {
  /** The file, which the receiver has to duplicate to keep. */
  fd: number;
  /** Where the range starts in the file, in bytes. */
  offset: number;
  /** The range's length in bytes. */
  size: number;
}

/** A buffer as its allocator describes it. */
export interface BufferLayout {
  /** Holds the metas, each padded to 8 bytes, and then a chunk for each block. */
  area: FileRange;
  /** The SPA type and the size in bytes of each meta, in the order in which `area` holds them. */
  metas: readonly { type: number; size: number }[];
  /** `type` is a SPA data type. A MemPtr block lies within `area`. */
  blocks: readonly (FileRange & { type: number; flags: number })[];
}

/** Where a buffer's first chunk lies in its area. */
export const chunkOffset = ({ metas }: BufferLayout): number =>
  metas.reduce((total, meta) => total + padded(meta.size), 0);
