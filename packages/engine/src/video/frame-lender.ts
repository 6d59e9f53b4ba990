import { BufferLender, type LoanKeeper } from './buffer-lender.js';
import type { BufferSet } from './buffer-set.js';

/** Has a lender for each of an input's buffers, and knows which frames have not come back. */
export class FrameLender {
  #set?: BufferSet;
  /** A lender for each buffer of `#set`, and then those of earlier sets that had a frame out. */
  #lenders: BufferLender[] = [];

  constructor(private readonly keeper: LoanKeeper) {}

  /** How many frames have not been released. */
  get count(): number {
    return this.#lenders.filter(({ frame }) => frame).length;
  }

  /** The lenders of a set, by buffer id. */
  of(set: BufferSet): readonly BufferLender[] {
    if (set === this.#set) return this.#lenders;
    this.#set = set;
    const lenders = set.buffers.map((_, id) => new BufferLender(this.keeper, set, id));
    return (this.#lenders = [...lenders, ...this.#lenders.filter(({ frame }) => frame)]);
  }

  /** Keeps a set that the port is about to release, for the frames that are still out. */
  outlast(set: BufferSet): void {
    for (const lender of this.#lenders) if (lender.set === set) lender.outlast();
  }

  releaseAll(): void {
    for (const { frame } of this.#lenders) frame?.release();
  }
}
