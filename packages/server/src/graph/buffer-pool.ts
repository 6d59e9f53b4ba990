import { fstatSync, writeSync } from 'node:fs';
import { cannotShrink, emptyChunk } from '@pipewire-ts/native-core/internal';
import type { ClientNodeInterface, EventsOf, MethodsOf } from '@pipewire-ts/protocol';
import { DATA_TYPES, padded } from '@pipewire-ts/spa-pod/internal';
import { Charge, type Account } from '../core/accounts.js';
import { Memory, MEMORY_FLAGS } from '../core/memory.js';
import { Refusal } from '../core/refusal.js';
import type { NegotiatingPort } from './members.js';
import { isFixedKind, type BufferPlan } from './negotiation.js';

type Block = EventsOf<typeof ClientNodeInterface>['portUseBuffers']['buffers'][0]['blocks'][0];
type OwnBlocks = MethodsOf<typeof ClientNodeInterface>['portBuffers']['buffers'];

const { MemPtr, MemFd, MemId, DmaBuf, SyncObj } = DATA_TYPES;
const MAX_BYTES = 2 ** 31 - 1;
/** The largest page of any kernel, as a block that is mapped by itself has to start on one. */
const PAGE_BYTES = 65_536;
/** Mapping a buffer takes one of the process's 65,530 mappings, however small the buffer is. */
const LEAST_MAPPED_BYTES = 32 << 10;
const [MAX_OWN_BLOCKS, SAMPLE_BYTES] = [512, 4];
const [READ_WRITE, MAPPABLE, ALLOCATE] = [3, 8, 1];

const roundUp = (value: number, unit: number): number => Math.ceil(value / unit) * unit;

/** An output's buffers: their metas and chunks, and their data unless the output allocates the data. */
export class BufferPool {
  readonly #plan: BufferPlan;
  /** Whether the output allocated when the pool was made. A client can change that flag at any time. */
  readonly #allocates: boolean;
  readonly #memory: Memory;
  readonly #charge: Charge;
  readonly #headBytes: number;
  readonly #blockBytes: number;
  readonly #inline: boolean;
  #own?: { memory: Memory; block: OwnBlocks[0][0] }[][];
  /** Why the output's own blocks were not taken. */
  #objection?: Refusal;
  #refusedByOutput = false;
  /** The memory that each mix has been given, by the ids of its port and of the mix. */
  readonly #lent = new Map<string, Memory[]>();

  /** The pool has fewer buffers than planned, down to two, if `account` has no room for more. */
  constructor(
    plan: BufferPlan,
    private readonly output: NegotiatingPort,
    account: Account,
  ) {
    const { blocks, size, stride, metas, dataTypes } = plan;
    const allocates = (this.#allocates = output.allocates);
    this.#inline = (dataTypes & (1 << MemPtr)) !== 0;
    if (!allocates && !this.#inline && !(dataTypes & (1 << MemFd)))
      throw new Refusal(
        'ENOTSUP',
        'error alloc buffers: the ports take no memory that the server can allocate',
      );
    const unit = this.#inline || allocates ? plan.alignment : PAGE_BYTES;
    const metaBytes = metas.reduce((sum, meta) => sum + padded(meta.size), 0);
    const chunks = Buffer.concat(Array<Uint8Array>(blocks).fill(emptyChunk(stride)));
    this.#headBytes = roundUp(metaBytes + chunks.length, unit);
    this.#blockBytes = allocates ? 0 : roundUp(size, unit);
    this.#plan = plan;
    // Pages count against whoever touches them, which the server does only for nodes of its own.
    const { internal } = output.node.owner;
    const affordable = Math.floor(account.room('memory') / 2 / this.#bufferBytes);
    const count = internal ? Math.min(plan.count, Math.max(affordable, 2)) : plan.count;
    this.#plan = { ...plan, count };
    if (count * this.#bufferBytes > MAX_BYTES)
      throw new Refusal('ENOMEM', 'error alloc buffers: they would take more than 2 GiB');
    this.#charge = new Charge(account, { fds: 2, memory: internal ? this.mappedBytes : 0 });
    try {
      this.#memory = Memory.allocate('buffers', count * this.#bufferBytes);
    } catch (error) {
      this.#charge.release();
      throw error;
    }
    for (let i = 0; i < count; i++)
      writeSync(this.#memory.fd, chunks, 0, chunks.length, i * this.#bufferBytes + metaBytes);
  }

  /** The memory that a node in this process takes by mapping the buffers. */
  get mappedBytes(): number {
    const own = this.#own?.flat().map(({ block }) => block.maxSize) ?? [];
    return [...Array<number>(this.#plan.count).fill(this.#bufferBytes), ...own].reduce(
      (sum, bytes) => sum + Math.max(bytes, LEAST_MAPPED_BYTES),
      0,
    );
  }

  /** Whether a later link of the output could use these buffers. */
  get reusable(): boolean {
    return this.#complete && !this.#refusedByOutput;
  }

  /** @throws A refusal unless all blocks are there. */
  checkComplete(): void {
    if (this.#complete) return;
    throw (
      this.#objection ??
      new Refusal('ENOMEM', 'error use output buffers: the port has allocated none')
    );
  }

  /** Takes the blocks that the output has allocated. The fds stay the caller's. */
  adoptBlocks(buffers: OwnBlocks): void {
    if (this.#complete) return;
    const own: { memory: Memory; block: OwnBlocks[0][0] }[][] = [];
    try {
      this.#checkBlocks(buffers);
      this.#charge.set({ fds: 2 + buffers.flat().length });
      for (const blocks of buffers) {
        own.push([]);
        for (const block of blocks) {
          const mappable = block.type === MemFd || block.flags & MAPPABLE;
          const flags = (block.flags & READ_WRITE) | (mappable ? 0 : MEMORY_FLAGS.unmappable);
          own.at(-1)!.push({
            memory: Memory.adopt(block.fd, block.type, flags),
            block: { ...block, flags: (block.flags | (mappable ? MAPPABLE : 0)) >>> 0 },
          });
        }
      }
      this.#own = own;
    } catch (error) {
      for (const { memory } of own.flat()) memory.close();
      throw (this.#objection = Refusal.from(error));
    }
  }

  /** Gives the buffers to one mix of a port. It fails if the port refuses them. */
  lend(port: NegotiatingPort, mixId: number): Promise<void> {
    const shared: Memory[] = [];
    const share = (memory: Memory): number => (
      shared.push(memory),
      port.node.owner.files.share(memory)
    );
    const { count, blocks, metas } = this.#plan;
    const buffers = Array.from({ length: count }, (_, i) => ({
      memId: share(this.#memory),
      offset: i * this.#bufferBytes,
      size: this.#inline ? this.#bufferBytes : this.#headBytes,
      metas,
      blocks: Array.from({ length: blocks }, (_, j) => this.#block(i, j, share)),
    }));
    this.#lent.set(`${port.id} ${mixId}`, shared);
    const flags = this.#complete ? 0 : ALLOCATE;
    const request = { ...port.address, mixId, flags, buffers };
    const taken = port.node.implementer.request('portUseBuffers', request);
    if (port === this.output) taken.catch(() => (this.#refusedByOutput = true));
    return taken;
  }

  takeBack(port: NegotiatingPort, mixId: number): void {
    const { owner, implementer } = port.node;
    const shared = this.#lent.get(`${port.id} ${mixId}`);
    if (!shared) return;
    this.#lent.delete(`${port.id} ${mixId}`);
    if (!port.destroyed)
      implementer.send('portUseBuffers', { ...port.address, mixId, flags: 0, buffers: [] });
    for (const memory of shared) owner.files.unshare(memory);
  }

  close(): void {
    this.#charge.release();
    this.#memory.close();
    for (const { memory } of this.#own?.flat() ?? []) memory.close();
  }

  get #complete(): boolean {
    return !this.#allocates || this.#own !== undefined;
  }

  /** A consumer would crash on memory that is not there, or hang on a file that is slow to read. */
  #checkBlocks(buffers: OwnBlocks): void {
    const { count, blocks, size } = this.#plan;
    const refuse = (expected: string): never => {
      throw new Refusal('EINVAL', `error use output buffers: expected ${expected}`);
    };
    if (buffers.length !== count || buffers.some(({ length }) => length !== blocks))
      refuse(`${count} buffers of ${blocks} blocks`);
    if (count * blocks > MAX_OWN_BLOCKS) refuse(`at most ${MAX_OWN_BLOCKS} blocks`);
    const holdsSamples = isFixedKind(this.output.format!);
    for (const { type, fd, mapOffset, maxSize } of buffers.flat()) {
      // The example video-src-fixate of 0.3.65 sends DMA-BUFs without fds, until its consumer asks for
      // another format.
      if (fd < 0 && type === DmaBuf && !holdsSamples && this.output.node.trusted) continue;
      if (fd < 0 || ![MemFd, DmaBuf, SyncObj].includes(type)) refuse('an fd for each block');
      if (holdsSamples && (type !== MemFd || mapOffset % SAMPLE_BYTES !== 0))
        refuse(`shared memory at a multiple of ${SAMPLE_BYTES} bytes`);
      // A libpipewire filter reads a whole cycle's samples without looking at the block's size.
      if (holdsSamples && !this.output.node.trusted && maxSize < size)
        refuse(`blocks of at least ${size} bytes`);
      if (type === SyncObj) continue;
      if (!this.output.node.trusted && !cannotShrink(fd))
        refuse('a memfd that can be sealed, or a DMA-BUF');
      const file = fstatSync(fd);
      if (type === MemFd && file.isFile() && mapOffset + maxSize > file.size)
        refuse(`blocks within their file of ${file.size} bytes`);
    }
  }

  get #bufferBytes(): number {
    return this.#headBytes + this.#plan.blocks * this.#blockBytes;
  }

  #block(buffer: number, index: number, share: (memory: Memory) => number): Block {
    const own = this.#own?.[buffer][index];
    if (own) return { ...own.block, type: MemId, data: share(own.memory) };
    if (this.#allocates)
      return { type: this.#plan.dataTypes, data: 0xffffffff, flags: 0, mapOffset: 0, maxSize: 0 };
    const start = this.#headBytes + index * this.#blockBytes;
    const maxSize = this.#plan.size;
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
