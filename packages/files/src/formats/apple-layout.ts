// How AIFF and CAF name their speakers: Core Audio's channel layout.
import type { ChannelPosition } from '@pipewire-ts/stream';
import { positionsOf } from './channel-mask.js';

const [HAS_LABELS, HAS_MASK] = [0, 1];
const [HEADER_BYTES, DESCRIPTION_BYTES] = [12, 20];
/** Enough for a description of each of 64 channels. */
export const LAYOUT_BYTES = HEADER_BYTES + 64 * DESCRIPTION_BYTES;

// prettier-ignore
const LAYOUTS: Record<number, string> = {
  107: 'AUX0 AUX1 AUX2 AUX3', 108: 'FL FR RL RR', 109: 'FL FR RL RR FC', 110: 'FL FR RL RR FC RC',
  111: 'FL FR RL RR FC RC SL SR', 112: 'FL FR RL RR TFL TFR TRL TRR',
  113: 'FL FR FC', 114: 'FC FL FR', 115: 'FL FR FC RC', 116: 'FC FL FR RC',
  117: 'FL FR FC SL SR', 118: 'FL FR SL SR FC', 119: 'FL FC FR SL SR', 120: 'FC FL FR SL SR',
  121: 'FL FR FC LFE SL SR', 122: 'FL FR SL SR FC LFE', 123: 'FL FC FR SL SR LFE',
  124: 'FC FL FR SL SR LFE', 125: 'FL FR FC LFE SL SR RC', 126: 'FL FR FC LFE SL SR FLC FRC',
  127: 'FC FLC FRC FL FR SL SR LFE', 128: 'FL FR FC LFE SL SR RL RR',
  129: 'FL FR SL SR FC LFE FLC FRC', 130: 'FL FR FC LFE SL SR AUX0 AUX1',
  131: 'FL FR RC', 132: 'FL FR SL SR', 133: 'FL FR LFE', 134: 'FL FR LFE RC',
  135: 'FL FR LFE SL SR', 136: 'FL FR FC LFE', 137: 'FL FR FC LFE RC', 138: 'FL FR SL SR LFE',
  139: 'FL FR SL SR FC RC', 140: 'FL FR SL SR FC RL RR', 141: 'FC FL FR SL SR RC',
  142: 'FC FL FR SL SR RC LFE', 143: 'FC FL FR SL SR RL RR', 144: 'FC FL FR SL SR RL RR RC',
  148: 'FL FR SL SR FC FLC FRC', 149: 'FC LFE', 150: 'FL FC FR', 151: 'FL FC FR RC',
  152: 'FL FC FR LFE', 153: 'FL FR RC LFE', 154: 'FL FC FR RC LFE',
};

// prettier-ignore
const LABELS: Record<number, ChannelPosition> = {
  1: 'FL', 2: 'FR', 3: 'FC', 4: 'LFE', 5: 'RL', 6: 'RR', 7: 'FLC', 8: 'FRC', 9: 'RC', 10: 'SL',
  11: 'SR', 12: 'TC', 13: 'TFL', 14: 'TFC', 15: 'TFR', 16: 'TRL', 17: 'TRC', 18: 'TRR', 33: 'RL',
  34: 'RR', 35: 'FLW', 36: 'FRW', 37: 'LFE2', 38: 'FL', 39: 'FR', 301: 'FL', 302: 'FR',
};
const REAR_SURROUND_LEFT = 33;
/** Beside a pair of rear surrounds, the plain surrounds are at the sides. */
const LABELS_WITH_REAR: typeof LABELS = { ...LABELS, 5: 'SL', 6: 'SR' };

/** Undefined for a layout that is unknown, or is for another number of channels. */
export function layoutPositions(
  layout: Buffer | undefined,
  channels: number,
): ChannelPosition[] | undefined {
  if (!layout || layout.length < 8 || channels === 1) return undefined;
  const tag = layout.readUInt16BE(0);
  if (tag === HAS_MASK) return positionsOf(layout.readUInt32BE(4), channels);
  const positions =
    tag === HAS_LABELS
      ? labelled(layout)
      : (LAYOUTS[tag]?.split(' ') as ChannelPosition[] | undefined);
  return positions?.length === channels ? positions : undefined;
}

function labelled(layout: Buffer): ChannelPosition[] | undefined {
  const labels: number[] = [];
  for (let at = HEADER_BYTES; at + DESCRIPTION_BYTES <= layout.length; at += DESCRIPTION_BYTES)
    labels.push(layout.readUInt32BE(at));
  const names = labels.includes(REAR_SURROUND_LEFT) ? LABELS_WITH_REAR : LABELS;
  if (!labels.some((label) => label in names)) return undefined;
  const positions: ChannelPosition[] = [];
  let unplaced = 0;
  for (const name of labels.map((label) => names[label]))
    positions.push(name && !positions.includes(name) ? name : `AUX${unplaced++}`);
  return positions;
}
