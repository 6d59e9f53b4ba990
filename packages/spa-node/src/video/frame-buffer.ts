import { mapView, type MappedView } from '@pipewire-ts/native-core';
import { DATA_TYPES, META_TYPES, padded } from '@pipewire-ts/spa-pod/internal';
import { chunkOffset, type BufferLayout } from './buffer-layout.js';
import type { DmaBufAttachment } from './dma-buf-support.js';

/** The valid part of a block. */
export interface Chunk {
  /** Where the data starts in the block, in bytes. */
  offset: number;
  /** The data's length in bytes. A DMA-BUF's producer may leave it at 0. */
  size: number;
  /** The bytes from one row to the next. */
  stride: number;
  /** SPA's chunk flags: 1 for corrupted, 2 for empty. */
  flags: number;
}

export const CHUNK_BYTES = 16;
/** The offsets of two fields in a chunk, in bytes. */
export const [CHUNK_SIZE, CHUNK_FLAGS] = [4, 12];
/** The chunk flags "corrupted" and "empty", which our buffers have until they are first sent. */
const UNSENT = 3;
export const META_BYTES = {
  Header: 32,
  VideoCrop: 16,
  VideoDamage: 16,
  Cursor: 28,
  Busy: 8,
  VideoTransform: 4,
  SyncTimeline: 24,
};
/** The metas that we read or write. */
type MetaName = keyof typeof META_BYTES;

const isZero = ({ buffer, byteOffset, byteLength }: DataView): boolean =>
  new Uint8Array(buffer, byteOffset, byteLength).every((byte) => byte === 0);

/** Where a meta lies in a buffer's area, if it is there and large enough. */
export function findMeta(
  { metas }: BufferLayout,
  name: MetaName,
): { offset: number; size: number } | undefined {
  let offset = 0;
  for (const { type, size } of metas) {
    if (type === META_TYPES[name]) return size >= META_BYTES[name] ? { offset, size } : undefined;
    offset += padded(size);
  }
  return undefined;
}

/** One video buffer as JavaScript sees it. Its pixels are mapped when they are first used. */
export class FrameBuffer {
  /** The blocks that hold pixels. */
  readonly blocks: BufferLayout['blocks'];
  /** The records that `chunk` reads. */
  readonly chunks: DataView;
  /** For a DMA-BUF that was imported or allocated: its resource, timelines and CPU access. */
  attachment?: DmaBufAttachment;
  /** The words of the Busy meta. The second counts the consumers that use the buffer. */
  readonly users?: Int32Array;
  readonly #area: MappedView;
  readonly #metas: Partial<Record<MetaName, DataView>> = {};
  readonly #views: MappedView[] = [];
  readonly #ownChunks: Chunk[] = [];
  #sent = false;

  /** The layout's fds have to stay open until this buffer is closed. */
  constructor(
    /** Where the buffer's metas, chunks and blocks lie. */
    readonly layout: BufferLayout,
    private readonly map: typeof mapView = mapView,
  ) {
    const { area, blocks } = layout;
    this.blocks = blocks.filter(({ type }) => type !== DATA_TYPES.SyncObj);
    const chunks = chunkOffset(layout);
    this.#area = this.map(area.fd, area.offset, chunks + blocks.length * CHUNK_BYTES);
    const { buffer, byteOffset } = this.#area.bytes;
    this.chunks = new DataView(buffer, byteOffset + chunks, blocks.length * CHUNK_BYTES);
    for (const name of Object.keys(META_BYTES) as MetaName[]) {
      const meta = findMeta(layout, name);
      if (meta) this.#metas[name] = new DataView(buffer, byteOffset + meta.offset, meta.size);
    }
    const busy = this.#metas.Busy;
    if (busy && busy.byteOffset % 4 === 0) this.users = new Int32Array(buffer, busy.byteOffset, 2);
  }

  /** Whether the pixels are in a DMA-BUF rather than in shared memory. */
  get isDmaBuf(): boolean {
    return this.blocks[0].type === DATA_TYPES.DmaBuf;
  }

  /** The SPA data type of the blocks that hold pixels. */
  get memory(): 'MemPtr' | 'MemFd' | 'DmaBuf' {
    if (this.isDmaBuf) return 'DmaBuf';
    return this.blocks[0].type === DATA_TYPES.MemPtr ? 'MemPtr' : 'MemFd';
  }

  /**
   * Whether the producer has never sent this buffer. After a renegotiation, the link can still hold
   * a buffer id from before, which then names such a buffer.
   */
  get blank(): boolean {
    const flags = this.chunks.getInt32(CHUNK_FLAGS, true);
    if (flags !== 0) return flags === UNSENT;
    // A DMA-BUF's producer need not give sizes.
    if (this.isDmaBuf || this.chunks.getUint32(CHUNK_SIZE, true) !== 0) return false;
    return Object.values(this.#metas).every((meta) => meta === this.#metas.Busy || isZero(meta));
  }

  /** Whether a consumer is using the buffer. */
  get busy(): boolean {
    return (this.#metas.Busy?.getUint32(4, true) ?? 0) !== 0;
  }

  /** Counts a consumer in or out, if the producer keeps such a count. */
  addUser(change: 1 | -1): void {
    if (this.users) Atomics.add(this.users, 1, change);
  }

  /** A meta's bytes in shared memory, or undefined if the buffer has no such meta. */
  meta(name: MetaName): DataView | undefined {
    return this.#metas[name];
  }

  /** Reads a block's chunk from shared memory. A peer may have written any values there. */
  chunk(block: number): Chunk {
    const [chunks, at] = [this.chunks, block * CHUNK_BYTES];
    return {
      offset: chunks.getUint32(at, true),
      size: chunks.getUint32(at + CHUNK_SIZE, true),
      stride: chunks.getInt32(at + 8, true),
      flags: chunks.getInt32(at + CHUNK_FLAGS, true),
    };
  }

  /** Describes a block's content. Consumers see no picture in the buffer before `markSent`. */
  setChunk(block: number, chunk: Chunk): void {
    const { offset, size, stride, flags } = (this.#ownChunks[block] = chunk);
    const { chunks } = this;
    const at = block * CHUNK_BYTES;
    chunks.setUint32(at, offset, true);
    chunks.setUint32(at + CHUNK_SIZE, size, true);
    chunks.setUint32(at + 8, stride, true);
    chunks.setUint32(at + CHUNK_FLAGS, block === 0 && !this.#sent ? UNSENT : flags, true);
  }

  /** Clears the flags that tell consumers that the buffer holds no picture yet. */
  markSent(): void {
    this.#sent = true;
    this.chunks.setInt32(CHUNK_FLAGS, 0, true);
  }

  /**
   * Rewrites and returns the chunks that `setChunk` was given, as a consumer can spoil the shared
   * copy.
   */
  restoreChunks(): readonly Chunk[] {
    this.#ownChunks.forEach((chunk, block) => this.setChunk(block, chunk));
    return this.#ownChunks;
  }

  /** A block's bytes, to which its chunk's offset is relative. */
  bytes(block: number): Uint8Array {
    const { fd, offset, size } = this.blocks[block];
    if (this.attachment) return this.attachment.access(block).subarray(offset);
    return (this.#views[block] ??= this.map(fd, offset, size)).bytes;
  }

  /** Unmaps the buffer and closes its attachment. The layout's fds stay open. */
  close(): void {
    this.attachment?.close();
    for (const view of [this.#area, ...this.#views]) view?.release();
  }
}
