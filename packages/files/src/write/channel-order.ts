// The orders in which files keep their channels.
import { defaultPositions } from '@pipewire-ts/spa-pod';
import type { ChannelPosition } from '@pipewire-ts/stream';
import { maskOf } from '../formats/channel-mask.js';

type Positions = readonly ChannelPosition[];

/** A layout with one pair of surround speakers calls that pair either rear or side. */
const OTHER_NAME: Partial<Record<ChannelPosition, ChannelPosition>> = {
  RL: 'SL',
  RR: 'SR',
  SL: 'RL',
  SR: 'RR',
};

/** For a file that has one layout for each number of channels. */
export function inLayoutOrder(positions: Positions, layout: Positions = []): Positions | undefined {
  if (positions.length === 1) return positions;
  const ordered = layout.map((name) => (positions.includes(name) ? name : OTHER_NAME[name]!));
  const placed = new Set(ordered.filter((name) => positions.includes(name))).size;
  return placed === positions.length ? ordered : undefined;
}

export const inUsualOrder = (positions: Positions): Positions | undefined =>
  inLayoutOrder(positions, defaultPositions(positions.length));

/** For a file with a channel mask. */
export function inMaskOrder(positions: Positions): Positions | undefined {
  if (positions.length === 1) return positions;
  const ordered = positions.toSorted((a, b) => maskOf([a]) - maskOf([b]));
  return maskOf(ordered) ? ordered : undefined;
}

/** Whether readers need to be told the layout. They assume mono and stereo. */
export const needsMask = (channels: number, positions: Positions | undefined): boolean =>
  channels > 2 || (channels === 2 && positions !== undefined && positions.join() !== 'FL,FR');

/** Gives a copy of the samples in which each channel `i` is the former channel `order[i]`. */
export function reordered(bytes: Uint8Array, order: readonly number[], width: number): Uint8Array {
  const result = new Uint8Array(bytes.length);
  for (let frame = 0, to = 0; frame < bytes.length; frame += order.length * width)
    for (const channel of order)
      for (let i = 0; i < width; i++) result[to++] = bytes[frame + channel * width + i];
  return result;
}
