import type { ChannelPosition } from '@pipewire-ts/stream';

const LAYOUTS: ChannelPosition[][] = [
  ['MONO'],
  ['FL', 'FR'],
  ['FL', 'FC', 'FR'],
  ['FL', 'FR', 'RL', 'RR'],
  ['FL', 'FC', 'FR', 'RL', 'RR'],
  ['FL', 'FC', 'FR', 'RL', 'RR', 'LFE'],
  ['FL', 'FC', 'FR', 'SL', 'SR', 'RC', 'LFE'],
  ['FL', 'FC', 'FR', 'SL', 'SR', 'RL', 'RR', 'LFE'],
];

/** The order of the speakers in Vorbis and Opus, which have none for more than 8 channels. */
export const vorbisPositions = (channels: number): ChannelPosition[] | undefined =>
  LAYOUTS[channels - 1]?.slice();
