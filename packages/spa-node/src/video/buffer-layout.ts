import { padded } from '@pipewire-ts/spa-pod/internal';

/** Bytes of a file. The fd is lent for the length of a call. */
export interface FileRange {
  fd: number;
  offset: number;
  size: number;
}

/** A buffer as its allocator describes it. */
export interface BufferLayout {
  /** Holds the metas, each padded to 8 bytes, and then a chunk for each block. */
  area: FileRange;
  metas: readonly { type: number; size: number }[];
  /** `type` is a SPA data type. A MemPtr block lies within `area`. */
  blocks: readonly (FileRange & { type: number; flags: number })[];
}

/** Where a buffer's first chunk lies in its area. */
export const chunkOffset = ({ metas }: BufferLayout): number =>
  metas.reduce((total, meta) => total + padded(meta.size), 0);
