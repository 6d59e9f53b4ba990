// Finds the graph, and the format that goes with it, in whatever text a user has at hand.
import type { Props } from '@pipewire-ts/client';
import {
  parseSpaJson,
  stringifySpaJson,
  type ChannelPosition,
  type SpaJson,
} from '@pipewire-ts/spa-pod';
import { positionsOf, rateOf } from '../../common/format.js';
import { equalizerGraph, STEREO } from '../equalizer/graph.js';
import { graphPlace } from '../graph/given.js';
import type { FilterGraph } from '../graph/types.js';
import { Place } from '../place.js';

/** A graph, with the format that its module's arguments ask for. */
export interface Setup {
  graph: Place;
  rate?: number;
  capture?: ChannelPosition[];
  playback?: ChannelPosition[];
}

const FORMAT_KEYS = ['audio.rate', 'audio.channels', 'audio.position', 'audio.layout'];

/** `given` is a `filter.graph`, a module's arguments, or a configuration with one filter-chain. */
export function readSetup(given: FilterGraph | string | Uint8Array): Setup {
  if (typeof given === 'string' && !/[[{]/.test(given))
    throw new Place(given, 'graph').expected('a graph or its text, and not a path');
  const whole = new Place(
    typeof given === 'string' || given instanceof Uint8Array ? parseSpaJson(given) : given,
    'graph',
  );
  const modules = new Place(whole.at('context.modules').value, 'context.modules');
  const args = modules.given ? argsIn(modules) : whole;
  const equalizer = args.at('equalizer.filepath');
  if (!modules.given && !args.at('filter.graph').given && !equalizer.given)
    return { graph: graphPlace(whole.value as FilterGraph) };
  const [capture, playback] = [formatOf(args, 'capture.props'), formatOf(args, 'playback.props')];
  const format = {
    rate: Math.max(rateOf(capture) ?? 0, rateOf(playback) ?? 0) || undefined,
    capture: positionsOf(capture),
    playback: positionsOf(playback),
  };
  if (!equalizer.given)
    return { ...format, graph: graphPlace(args.at('filter.graph').value as FilterGraph) };
  const positions = format.capture ?? format.playback ?? STEREO;
  const graph = equalizerGraph(equalizer.text(), positions);
  return { ...format, graph, capture: positions, playback: format.playback ?? positions };
}

function argsIn(modules: Place): Place {
  const chains = modules
    .items()
    .filter((module) =>
      /^(libpipewire-module-)?(filter-chain|parametric-equalizer)$/.test(
        module.at('name').text(''),
      ),
    );
  if (chains.length === 1) return chains[0].at('args');
  const remedy = chains.length > 1 ? ' Give the args of one of them.' : '';
  throw modules.error(`Expected one filter-chain, but there are ${chains.length}.${remedy}`);
}

function formatOf(args: Place, stream: string): Props {
  const props: Record<string, string> = {};
  for (const key of FORMAT_KEYS) {
    const place = [args.at(stream).at(key), args.at(key)].find(({ given }) => given);
    if (!place) continue;
    const { value } = place;
    props[key] = typeof value === 'object' ? stringifySpaJson(value as SpaJson) : place.text();
  }
  return props;
}
