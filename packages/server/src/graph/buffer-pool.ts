import { writeSync } from 'node:fs';
import type { ClientNodeInterface, EventsOf, MethodsOf } from '@pipewire-ts/protocol';
import { DATA_TYPES, padded } from '@pipewire-ts/spa-pod/internal';
import { Memory, MEMORY_FLAGS } from '../core/memory.js';
import { Refusal } from '../core/refusal.js';
import type { Port } from '../objects/port.js';
import type { BufferPlan } from './negotiation.js';

type Block = EventsOf<typeof ClientNodeInterface>['portUseBuffers']['buffers'][0]['blocks'][0];
type OwnBlocks = MethodsOf<typeof ClientNodeInterface>['portBuffers']['buffers'];

const { MemPtr, MemFd, MemId, DmaBuf, SyncObj } = DATA_TYPES;
const [CHUNK_BYTES, CHUNK_STRIDE, MAX_BYTES] = [16, 8, 2 ** 31 - 1];
/** The largest page of any kernel, as a block that is mapped by itself has to start on one. */
const PAGE_BYTES = 65_536;
const [READ_WRITE, MAPPABLE, ALLOCATE] = [3, 8, 1];

const roundUp = (value: number, unit: number): number => Math.ceil(value / unit) * unit;

/** An output's buffers: their metas and chunks, and their data unless the output brings that. */
export class BufferPool {
  readonly #memory: Memory;
  readonly #headBytes: number;
  readonly #blockBytes: number;
  readonly #inline: boolean;
  #own?: { memory: Memory; block: OwnBlocks[0][0] }[][];
  /** What each borrower has been given. */
  readonly #lent = new Map<string, Memory[]>();

  constructor(
    private readonly plan: BufferPlan,
    private readonly output: Port,
  ) {
    const { count, blocks, size, stride, metas, dataTypes } = plan;
    this.#inline = (dataTypes & (1 << MemPtr)) !== 0;
    if (!output.allocates && !this.#inline && !(dataTypes & (1 << MemFd)))
      throw new Refusal(
        'ENOTSUP',
        'error alloc buffers: the ports take no memory that the server can allocate',
      );
    const unit = this.#inline || output.allocates ? plan.alignment : PAGE_BYTES;
    const chunks = metas.reduce((sum, meta) => sum + padded(meta.size), 0);
    this.#headBytes = roundUp(chunks + blocks * CHUNK_BYTES, unit);
    this.#blockBytes = output.allocates ? 0 : roundUp(size, unit);
    if (count * this.#bufferBytes > MAX_BYTES)
      throw new Refusal('ENOMEM', 'error alloc buffers: they would take more than 2 GiB');
    this.#memory = Memory.allocate('buffers', count * this.#bufferBytes);
    const strides = new Int32Array((blocks * CHUNK_BYTES) / 4).map((_, i) =>
      (4 * i) % CHUNK_BYTES === CHUNK_STRIDE ? stride : 0,
    );
    for (let i = 0; i < count; i++)
      writeSync(this.#memory.fd, strides, 0, strides.byteLength, i * this.#bufferBytes + chunks);
  }

  /** Whether all blocks are there. */
  get complete(): boolean {
    return !this.output.allocates || this.#own !== undefined;
  }

  /** Takes the blocks that the output has allocated. The fds stay the caller's. */
  adoptBlocks(buffers: OwnBlocks): void {
    const { count, blocks } = this.plan;
    const isSound = ({ type, fd }: OwnBlocks[0][0]): boolean =>
      fd >= 0 && [MemFd, DmaBuf, SyncObj].includes(type);
    if (this.complete) return;
    if (
      buffers.length !== count ||
      !buffers.every((each) => each.length === blocks && each.every(isSound)) ||
      count * blocks > 512
    )
      throw new Refusal('EINVAL', `expected ${count} buffers of ${blocks} blocks, each with an fd`);
    this.#own = buffers.map((each) =>
      each.map((block) => {
        const mappable = block.type === MemFd || block.flags & MAPPABLE;
        const flags = (block.flags & READ_WRITE) | (mappable ? 0 : MEMORY_FLAGS.unmappable);
        return {
          memory: Memory.adopt(block.fd, block.type, flags),
          block: { ...block, flags: block.flags | (mappable ? MAPPABLE : 0) },
        };
      }),
    );
  }

  /** Gives the buffers to one mix of a port or, with false, takes them back. */
  lend(port: Port, mixId: number, lent: boolean): void {
    const { owner, implementer } = port.node;
    const key = `${port.id} ${mixId}`;
    const before = this.#lent.get(key);
    if (lent === (before !== undefined)) return;
    const shared: Memory[] = [];
    const share = (memory: Memory): number => (shared.push(memory), owner.share(memory));
    const { count, blocks, metas } = this.plan;
    const buffers = Array.from({ length: lent ? count : 0 }, (_, i) => ({
      memId: share(this.#memory),
      offset: i * this.#bufferBytes,
      size: this.#inline ? this.#bufferBytes : this.#headBytes,
      metas,
      blocks: Array.from({ length: blocks }, (_, j) => this.#block(i, j, share)),
    }));
    const flags = lent && !this.complete ? ALLOCATE : 0;
    if (!port.destroyed)
      implementer.send('portUseBuffers', { ...port.address, mixId, flags, buffers });
    if (lent) this.#lent.set(key, shared);
    else this.#lent.delete(key);
    for (const memory of before ?? []) owner.unshare(memory);
  }

  close(): void {
    this.#memory.close();
    for (const { memory } of this.#own?.flat() ?? []) memory.close();
  }

  get #bufferBytes(): number {
    return this.#headBytes + this.plan.blocks * this.#blockBytes;
  }

  #block(buffer: number, index: number, share: (memory: Memory) => number): Block {
    const own = this.#own?.[buffer][index];
    if (own) return { ...own.block, type: MemId, data: share(own.memory) };
    if (this.output.allocates)
      return { type: this.plan.dataTypes, data: 0xffffffff, flags: 0, mapOffset: 0, maxSize: 0 };
    const start = this.#headBytes + index * this.#blockBytes;
    const maxSize = this.plan.size;
    if (this.#inline)
      return { type: MemPtr, data: start, flags: READ_WRITE, mapOffset: 0, maxSize };
    return {
      type: MemId,
      data: share(this.#memory),
      flags: READ_WRITE | MAPPABLE,
      mapOffset: buffer * this.#bufferBytes + start,
      maxSize,
    };
  }
}
