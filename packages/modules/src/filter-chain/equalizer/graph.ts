import type { ChannelPosition } from '@pipewire-ts/spa-pod';
import { graphPlace } from '../graph/given.js';
import type { Place } from '../place.js';

/** The channels of a parametric-equalizer whose arguments name none. */
export const STEREO: ChannelPosition[] = ['FL', 'FR'];

/** The graph that a parametric-equalizer stands for. */
export const equalizerGraph = (filename: string, positions: ChannelPosition[]): Place =>
  graphPlace({
    nodes: [{ type: 'builtin', name: 'eq', label: 'param_eq', config: { filename, positions } }],
  });
