import type { FramePool } from '@pipewire-ts/native-core/internal';
import {
  CapturedFrame,
  CHUNK_BYTES,
  nextBatch,
  slicesOf,
  type FrameBuffer,
  type FrameLoan,
  type PlaneSlice,
} from '@pipewire-ts/spa-node/internal';
import type { BufferSet } from './buffer-set.js';

/** What a lender needs of its port. */
export interface LoanKeeper {
  /** The newest frame at the time of the last call of `returning`, which the lenders keep up. */
  reportsUpTo: number;
  /** Whether the producer may have come round to the buffer of the frame with this number. */
  isOvertaken(set: BufferSet, sequence: number): boolean;
  /**
   * A frame goes back that the producer may have missed: any of a screen, and otherwise one that
   * was out while a later frame came or an earlier one went back.
   */
  returning(set: BufferSet, sequence: number): void;
}

/** One frame's use of its buffer. */
class Loan implements FrameLoan {
  readonly frame: CapturedFrame;
  sequence = 0;
  nanoseconds = NaN;

  constructor(
    private readonly lender: BufferLender,
    slices: PlaneSlice[],
    /** The loan after this one, until this one begins. */
    public next: Loan | undefined,
  ) {
    this.frame = new CapturedFrame(lender.set.info, lender.buffer, this, slices);
    // This makes the planes now, with those of the other frames in the batch.
    void this.frame.planes;
  }

  intact(): boolean {
    const { set, id, keeper } = this.lender;
    return set.pool.lastFrameIn(id) === this.sequence && !keeper.isOvertaken(set, this.sequence);
  }

  returned(): void {
    const { lender, sequence } = this;
    const { pool, id, users, keeper } = lender;
    lender.frame = undefined;
    if (lender.isPlain && sequence > keeper.reportsUpTo && pool.release(id, users, sequence))
      return;
    const { set } = lender;
    keeper.reportsUpTo = Math.max(keeper.reportsUpTo, pool.newest);
    keeper.returning(set, sequence);
    set.giveBack(id);
    if (lender.keepsSet) set.release();
  }
}

/**
 * Makes the frames of one buffer. While the producer describes its picture in the same way, they
 * are made ahead in batches, so that little code runs for each.
 */
export class BufferLender {
  /** The frame that has the buffer now. */
  frame?: CapturedFrame;
  /** Whether the port has let go of the set, so that `frame` has to keep it. */
  keepsSet = false;
  /** Whether a frame that goes back in time concerns nobody else. */
  isPlain: boolean;
  readonly buffer: FrameBuffer;
  readonly pool: FramePool;
  readonly users?: Int32Array;
  /** The words of the buffer's chunks, which the producer can change at any time. */
  readonly #shared: Int32Array;
  /** The words that `#slices` were made from. */
  #seen: number[] = [];
  #slices: PlaneSlice[] = [];
  #batch = 0;
  #next?: Loan;

  constructor(
    readonly keeper: LoanKeeper,
    readonly set: BufferSet,
    readonly id: number,
  ) {
    const { chunks, blocks, users } = (this.buffer = set.buffers[id]);
    this.pool = set.pool;
    this.users = users;
    this.isPlain = !set.isScreen;
    // The pool has refused chunks that are not aligned.
    const words = (blocks.length * CHUNK_BYTES) / 4;
    this.#shared = new Int32Array(chunks.buffer, chunks.byteOffset, words);
    this.#readChunks();
  }

  /** Lends the frame that the pool has just given. With `picturesOnly`, only if it has a picture. */
  lend(sequence: number, picturesOnly: false): CapturedFrame;
  lend(sequence: number, picturesOnly: true): CapturedFrame | undefined;
  lend(sequence: number, picturesOnly: boolean): CapturedFrame | undefined {
    const shared = this.#shared;
    const seen = this.#seen;
    let word = seen.length - 1;
    while (word >= 0 && seen[word] === shared[word]) word--;
    if (word >= 0) this.#readChunks();
    const loan = this.#next ?? this.#makeBatch(picturesOnly);
    if (loan === undefined) return undefined;
    this.#next = loan.next;
    loan.next = undefined;
    loan.sequence = sequence;
    loan.nanoseconds = this.pool.arrival;
    return (this.frame = loan.frame);
  }

  /** Keeps the set, which the port is about to release, until the frame that is out goes back. */
  outlast(): void {
    if (!this.frame) return;
    this.keepsSet = true;
    this.isPlain = false;
    this.set.retain();
  }

  #readChunks(): void {
    const { buffer } = this;
    const chunks = buffer.blocks.map((_, block) => buffer.chunk(block));
    this.#seen = chunks.flatMap(({ offset, size, stride, flags }) => [
      offset | 0,
      size | 0,
      stride,
      flags,
    ]);
    this.#slices = slicesOf(this.set.info, buffer, chunks);
    this.#batch = 0;
    this.#next = undefined;
  }

  #makeBatch(picturesOnly: boolean): Loan | undefined {
    const isEmpty = this.#slices.length === 0;
    if (isEmpty && picturesOnly) return undefined;
    // A DMA-BUF's frame takes its sync points when it is made.
    this.#batch = isEmpty || this.buffer.isDmaBuf ? 1 : nextBatch(this.#batch);
    let first: Loan | undefined;
    for (let left = this.#batch; left > 0; left--) first = new Loan(this, this.#slices, first);
    return first;
  }
}
