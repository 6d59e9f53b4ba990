import {
  closeFd,
  duplicateFd,
  FramePool,
  mapMemory,
  releaseHandle,
} from '@pipewire-ts/native-core/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { DATA_TYPES } from '@pipewire-ts/spa-pod/internal';
import type { BufferLayout, FileRange } from '../graph/port.js';
import { findMeta, FrameBuffer } from './frame-buffer.js';
import type { VideoInfo } from './video-format.js';

const { MemPtr, MemFd, DmaBuf, SyncObj } = DATA_TYPES;
const BUSY_COUNT_OFFSET = 4;

let generations = 0;

/** The buffers of one negotiation. They last until the port and all frames have let go of them. */
export class BufferSet {
  readonly buffers: FrameBuffer[] = [];
  readonly pool: FramePool;
  /** Differs from that of every other set, and from 0. */
  readonly generation = ++generations;
  /** Whether the producer leaves a buffer alone while we hold it. */
  readonly guarded: boolean;
  readonly #fds = new Map<number, number>();
  #users = 1;

  constructor(
    readonly info: VideoInfo,
    layouts: readonly BufferLayout[],
  ) {
    const explicitSync = layouts[0].blocks.at(-1)?.type === SyncObj;
    this.guarded = explicitSync || findMeta(layouts[0], 'Busy') !== undefined;
    try {
      for (const layout of layouts) this.buffers.push(new FrameBuffer(this.#keep(layout)));
      const counts = layouts.map((layout) => {
        const offset = findMeta(layout, 'Busy')?.offset;
        const { fd, offset: start } = layout.area;
        return offset === undefined ? offset : mapMemory(fd, start + offset + BUSY_COUNT_OFFSET, 4);
      });
      // The cycle cannot signal a release point, so it may drop no frame that has one.
      this.pool = new FramePool(
        counts,
        explicitSync ? layouts.length : Math.max(layouts.length - 1, 1),
      );
      for (const count of counts) if (count) releaseHandle(count);
    } catch (error) {
      this.#close();
      throw error;
    }
  }

  retain(): void {
    this.#users++;
  }

  release(): void {
    if (--this.#users > 0) return;
    this.pool.close();
    this.#close();
  }

  #keep({ area, metas, blocks }: BufferLayout): BufferLayout {
    const types = blocks.map(({ type }) => type);
    if (
      ![MemPtr, MemFd, DmaBuf].includes(types[0]) ||
      types.some((type) => type !== types[0] && type !== SyncObj)
    )
      throw new PipeWireError(
        'ERR_UNSUPPORTED',
        `A video buffer cannot have blocks of types [${types.join()}].`,
      );
    const kept = <Range extends FileRange>(range: Range): Range => {
      if (!this.#fds.has(range.fd)) this.#fds.set(range.fd, duplicateFd(range.fd));
      return { ...range, fd: this.#fds.get(range.fd)! };
    };
    return { area: kept(area), metas, blocks: blocks.map(kept) };
  }

  #close(): void {
    for (const buffer of this.buffers) buffer.close();
    this.#fds.forEach((fd) => closeFd(fd));
  }
}
