// How WAV and FLAC name their speakers: one bit for each, and the channels in the order of the bits.
import type { ChannelPosition } from '@pipewire-ts/stream';

// prettier-ignore
const SPEAKERS: readonly ChannelPosition[] = [
  'FL', 'FR', 'FC', 'LFE', 'RL', 'RR', 'FLC', 'FRC', 'RC', 'SL', 'SR', 'TC', 'TFL', 'TFC', 'TFR',
  'TRL', 'TRC', 'TRR',
];

export function positionsOf(mask: number, channels: number): ChannelPosition[] | undefined {
  const named = SPEAKERS.filter((_, bit) => mask & (1 << bit));
  // Writers mark mono as the centre speaker, but mean all speakers.
  if (named.length === 0 || channels === 1) return undefined;
  return Array.from({ length: channels }, (_, i) => named[i] ?? `AUX${i - named.length}`);
}

/** For channels that are no speakers, such as those of ambisonics. */
export const auxPositions = (channels: number): ChannelPosition[] =>
  Array.from({ length: channels }, (_, i) => `AUX${i}` as const);

/** 0 if no mask says that. */
export function maskOf(positions: readonly ChannelPosition[] = []): number {
  const bits = positions.map((position) => SPEAKERS.indexOf(position));
  const ascending = bits.every((bit, i) => bit > (bits[i - 1] ?? -1));
  return ascending ? bits.reduce((mask, bit) => mask | (1 << bit), 0) : 0;
}
