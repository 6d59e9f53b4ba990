// What a dropped frame leaves to a later one, so that a reader misses no change.
import { fitRegions, type Cursor, type Region } from './metas.js';
import { MAX_SIDE } from './plane-layout.js';

/** The changes in dropped frames, which later frames report on their behalf. */
export interface Bequest {
  /** For the next picture. */
  damage?: Region[];
  /** For the next frame that has a cursor. */
  shape?: Pick<Cursor, 'bitmap' | 'hotspot'>;
}

/** The damage of a picture that does not say what has changed. */
export const EVERYTHING: Region = { x: 0, y: 0, width: MAX_SIDE, height: MAX_SIDE };

const MAX_REGIONS = 64;

const holds = (outer: Region, inner: Region): boolean =>
  outer.x <= inner.x &&
  outer.y <= inner.y &&
  outer.x + outer.width >= inner.x + inner.width &&
  outer.y + outer.height >= inner.y + inner.height;

/** Merges regions into at most 64 that cover them all, clipped to the picture. */
export function mergeDamage(
  regions: readonly Region[],
  picture: Pick<Region, 'width' | 'height'> = EVERYTHING,
): Region[] {
  let kept: Region[] = [];
  for (const { x, y, width, height } of regions) {
    const [left, top] = [Math.max(x, 0), Math.max(y, 0)];
    const region = {
      x: left,
      y: top,
      width: Math.min(x + width, picture.width) - left,
      height: Math.min(y + height, picture.height) - top,
    };
    if (kept.some((other) => holds(other, region))) continue;
    kept = fitRegions([...kept.filter((other) => !holds(region, other)), region], MAX_REGIONS);
  }
  return kept;
}
