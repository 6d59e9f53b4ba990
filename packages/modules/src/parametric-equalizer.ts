import { defineModule } from '@pipewire-ts/stream';
import { END_ARGS, propsOfEnd } from './common/ends.js';
import { positionsOf } from './common/format.js';
import filterChain from './filter-chain.js';
import { equalizerGraph, STEREO } from './filter-chain/equalizer/graph.js';

const ARGS = {
  ...END_ARGS,
  /** The path of a text file from AutoEQ, Squiglink, REW or Equalizer APO. */
  'equalizer.filepath': {
    type: 'string',
    required: true,
    description: 'A text file from AutoEQ, Squiglink, REW or Equalizer APO',
  },
  /** The default for `node.description` and `media.name`. */
  'equalizer.description': {
    type: 'string',
    description: 'The default for node.description and media.name',
  },
} as const;

/**
 * Makes a sink that plays its sound through the filters of an equalizer file. It is stereo unless the
 * arguments name up to eight channels.
 * @example
 * ```ts
 * await loadModule(core, parametricEqualizer, {
 *   'equalizer.filepath': 'ParametricEQ.txt',
 *   'equalizer.description': 'Headphones, corrected',
 * });
 * ```
 */
export default defineModule({
  name: 'parametric-equalizer',
  description: 'Makes a sink that applies an equalizer file',
  args: ARGS,
  load(host) {
    const { args } = host;
    // Stock's nodes are named after the filter-chain that does the work.
    const instanceName = host.instanceName.replace('parametric-equalizer', filterChain.name);
    const [capture, playback] = (['capture', 'playback'] as const).map((side) =>
      positionsOf(propsOfEnd(args, instanceName, side, {})),
    );
    const positions = capture ?? playback ?? STEREO;
    return filterChain.load({
      ...host,
      instanceName,
      args: {
        ...args,
        ...(!(capture && playback) && { 'audio.position': positions }),
        'node.description': args['node.description'] ?? args['equalizer.description'],
        'media.name': args['media.name'] ?? args['equalizer.description'],
        'capture.props': { 'media.class': 'Audio/Sink', ...args['capture.props'] },
        'playback.props': { 'node.passive': 'true', ...args['playback.props'] },
        'filter.graph': equalizerGraph(args['equalizer.filepath'], positions),
      },
    });
  },
});
