import { CapturedFrame, type FrameLoan, type Picture } from '@pipewire-ts/spa-node/internal';
import type { BufferSet } from './buffer-set.js';

/** What a lender needs of its port. */
export interface LoanKeeper {
  /** Whether the producer may have come round to the buffer of the frame with this number. */
  isOvertaken(set: BufferSet, sequence: number): boolean;
  /**
   * A frame goes back that the producer may have missed: any of a screen, and otherwise one that
   * was out while a later frame came or an earlier one went back.
   */
  returning(set: BufferSet, sequence: number): void;
}

/** One buffer's loan, which each of the buffer's frames uses in turn. */
class BufferLoan implements FrameLoan {
  frame: CapturedFrame | undefined;
  sequence = 0;
  nanoseconds = 0;
  /** Whether the port has let go of the set, so that the loan has to keep it. */
  keepsSet = false;

  constructor(
    private readonly lender: FrameLender,
    readonly set: BufferSet,
    private readonly id: number,
  ) {}

  intact(): boolean {
    const { lender, set, id, sequence } = this;
    return set.pool.lastFrameIn(id) === sequence && !lender.keeper.isOvertaken(set, sequence);
  }

  returned(): void {
    const { lender, set, sequence } = this;
    const { newest } = set.pool;
    this.frame = undefined;
    if (newest > sequence || sequence <= lender.reportsUpTo || set.isScreen) {
      lender.reportsUpTo = Math.max(lender.reportsUpTo, newest);
      lender.keeper.returning(set, sequence);
    }
    set.giveBack(this.id);
    if (this.keepsSet) set.release();
  }
}

/** Makes frames of the buffers that an input has taken, and knows which have not come back. */
export class FrameLender {
  /** The newest frame at the time of the last return that the keeper was told of. */
  reportsUpTo = 0;
  #set?: BufferSet;
  /** A loan for each buffer of `#set`, and then those that are left from earlier sets. */
  #loans: BufferLoan[] = [];

  constructor(readonly keeper: LoanKeeper) {}

  /** How many frames have not been released. */
  get count(): number {
    return this.#loans.filter(({ frame }) => frame).length;
  }

  lend(set: BufferSet, id: number, sequence: number, picture: Picture): CapturedFrame {
    if (set !== this.#set) this.#turnTo(set);
    const loan = this.#loans[id];
    loan.sequence = sequence;
    loan.nanoseconds = set.pool.arrivalIn(id);
    return (loan.frame = new CapturedFrame(set.info, set.buffers[id], loan, picture));
  }

  /** Keeps a set that the port is about to release, for the frames that are still out. */
  outlast(set: BufferSet): void {
    for (const loan of this.#loans) {
      if (loan.set !== set || !loan.frame) continue;
      loan.keepsSet = true;
      set.retain();
    }
  }

  releaseAll(): void {
    for (const { frame } of this.#loans) frame?.release();
  }

  #turnTo(set: BufferSet): void {
    const loans = set.buffers.map((_, id) => new BufferLoan(this, set, id));
    this.#loans = [...loans, ...this.#loans.filter(({ frame }) => frame)];
    this.#set = set;
  }
}
