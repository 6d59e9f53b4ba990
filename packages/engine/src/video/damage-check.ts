import type { CapturedFrame, Region } from '@pipewire-ts/spa-node';
import type { BufferSet } from './buffer-set.js';

/** Decides whether the damage of a screen's pictures names all that has changed. */
export class DamageCheck {
  /**
   * Before GNOME 51, mutter measures damage from the desktop's corner and not from the monitor's.
   * Damage that reaches beyond the picture reveals that fault, and is not trusted from then on.
   */
  readonly #misplaced = new WeakSet<BufferSet>();
  /** How far the producer's number for the last picture was ahead of ours. A lost frame adds one. */
  #lead = NaN;

  /** @param sequence - Counts the frames that have reached the port, up to this picture. */
  isComplete(set: BufferSet, frame: CapturedFrame, sequence: number): boolean {
    const overflows = ({ x, y, width, height }: Region): boolean =>
      x + width > frame.width || y + height > frame.height;
    if (frame.damage?.some(overflows)) this.#misplaced.add(set);
    const lead = (frame.header?.sequence ?? NaN) - sequence;
    const followsLoss = lead > this.#lead;
    this.#lead = lead;
    return !followsLoss && !this.#misplaced.has(set);
  }
}
