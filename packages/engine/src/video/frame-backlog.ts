import type { CapturedFrame, Region } from '@pipewire-ts/spa-node';
import { EVERYTHING, mergeDamage, type Bequest } from '@pipewire-ts/spa-node/internal';

const hasPicture = (frame: CapturedFrame): boolean => frame.planes.length > 0;
const hasCursor = (frame: CapturedFrame): boolean => frame.cursor !== undefined;

function addDamage(heir: Bequest, regions: readonly Region[]): void {
  heir.damage = mergeDamage([...(heir.damage ?? []), ...regions]);
}

/**
 * The frames that wait for a reader, oldest first. A dropped frame's damage and cursor shape pass
 * to a later frame, so the reader misses no change.
 */
export class FrameBacklog {
  readonly frames: CapturedFrame[] = [];
  /** The damage and cursor shape of dropped frames, which the next frames to arrive inherit. */
  #owed: Bequest = {};
  #uncounted = 0;

  /** Whether no frame waits, and the next inherits nothing. */
  get isClear(): boolean {
    const { damage, shape } = this.#owed;
    return this.frames.length === 0 && this.#uncounted === 0 && !damage && !shape;
  }

  add(frame: CapturedFrame): void {
    const owed = this.#owed;
    if (owed.damage && hasPicture(frame))
      [frame.inherited.damage, owed.damage] = [owed.damage, undefined];
    if (owed.shape && hasCursor(frame))
      [frame.inherited.shape, owed.shape] = [owed.shape, undefined];
    frame.droppedFrames = this.#uncounted;
    this.#uncounted = 0;
    this.frames.push(frame);
  }

  /** Records frames that were dropped before they reached the backlog. */
  noteMissed(count: number, damage: readonly Region[] = [EVERYTHING]): void {
    this.#uncounted += count;
    addDamage(this.#owed, damage);
  }

  /**
   * Releases a frame, and passes on its damage and cursor shape. If `wanted`, it counts as dropped.
   */
  drop(frame: CapturedFrame, wanted = true): void {
    const index = this.frames.indexOf(frame);
    if (index < 0) return;
    this.frames.splice(index, 1);
    const later = this.frames.slice(index);
    const count = frame.droppedFrames + Number(wanted);
    if (later.length > 0) later[0].droppedFrames += count;
    else this.#uncounted += count;
    if (hasPicture(frame))
      addDamage(later.find(hasPicture)?.inherited ?? this.#owed, frame.damage ?? [EVERYTHING]);
    const { bitmap, hotspot } = frame.cursor ?? {};
    if (bitmap) (later.find(hasCursor)?.inherited ?? this.#owed).shape ??= { bitmap, hotspot };
    frame.release();
  }

  /**
   * Drops the oldest frame that later frames can replace. Returns whether there was such a frame.
   */
  dropSpare(): boolean {
    const spare = this.frames.find((frame, index) => {
      const later = this.frames.slice(index + 1);
      if (later.length === 0 || (hasPicture(frame) && !later.some(hasPicture))) return false;
      return !frame.cursor?.bitmap || later.some(hasCursor);
    });
    if (spare) this.drop(spare);
    return spare !== undefined;
  }
}
