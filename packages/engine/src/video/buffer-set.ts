import {
  closeFd,
  duplicateFd,
  FramePool,
  mapMemory,
  releaseHandle,
  type FrameMarks,
  type Mapping,
} from '@pipewire-ts/native-core/internal';
import type { VideoInfo } from '@pipewire-ts/spa-node';
import {
  CHUNK_BYTES,
  chunkOffset,
  findMeta,
  FrameBuffer,
  META_BYTES,
  type BufferLayout,
  type FileRange,
} from '@pipewire-ts/spa-node/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { DATA_TYPES } from '@pipewire-ts/spa-pod/internal';

const { MemPtr, MemFd, DmaBuf, SyncObj } = DATA_TYPES;
const BUSY_COUNT_OFFSET = 4;

let generations = 0;

/** Maps what the cycle reads of a buffer, and adds the mappings to `made`. */
function marksOf(layout: BufferLayout, isScreen: boolean, made: Mapping[]): FrameMarks {
  const map = (offset: number, size: number): Mapping => {
    made.push(mapMemory(layout.area.fd, layout.area.offset + offset, size));
    return made.at(-1)!;
  };
  const names = ['Busy', 'Cursor', 'VideoDamage', 'Header'] as const;
  const [busy, cursor, damage, header] = names.map((name) => findMeta(layout, name));
  return {
    busy: busy && map(busy.offset + BUSY_COUNT_OFFSET, 4),
    chunk: map(chunkOffset(layout), CHUNK_BYTES),
    cursor: cursor && map(cursor.offset, META_BYTES.Cursor),
    damage: damage && map(damage.offset, damage.size),
    // Any other source soon replaces a lost frame.
    header: isScreen && header ? map(header.offset, META_BYTES.Header) : undefined,
    dmaBuf: layout.blocks[0].type === DmaBuf,
  };
}

/**
 * The buffers of one negotiation. They stay mapped until the port and all frames have released
 * them.
 */
export class BufferSet {
  readonly buffers: FrameBuffer[] = [];
  readonly pool: FramePool;
  /** Identifies this set to the cycle. It is never 0, which stands for no set. */
  readonly generation = ++generations;
  /** Whether the producer leaves a buffer alone while we hold it. */
  readonly guarded: boolean;
  readonly hasDmaBufs: boolean;
  /** Whether the producer has no fixed rate, and sends a frame when something changes. */
  readonly isScreen: boolean;
  readonly #fds = new Map<number, number>();
  #users = 1;

  constructor(
    readonly info: VideoInfo,
    layouts: readonly BufferLayout[],
  ) {
    const explicitSync = layouts[0].blocks.at(-1)?.type === SyncObj;
    this.guarded = explicitSync || findMeta(layouts[0], 'Busy') !== undefined;
    this.isScreen = info.framerate === 0;
    this.hasDmaBufs = layouts[0].blocks[0]?.type === DmaBuf;
    const mappings: Mapping[] = [];
    try {
      for (const layout of layouts) this.buffers.push(new FrameBuffer(this.#keep(layout)));
      // The cycle cannot signal a release point, so with explicit sync it must not drop frames.
      this.pool = new FramePool(
        layouts.map((layout) => marksOf(layout, this.isScreen, mappings)),
        explicitSync ? layouts.length : Math.max(layouts.length - 1, 1),
      );
    } catch (error) {
      this.#close();
      throw error;
    } finally {
      mappings.forEach(releaseHandle);
    }
  }

  /** Returns a buffer that an input has taken to its producer. */
  giveBack(id: number): void {
    this.pool.release(id, this.buffers[id].users);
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
