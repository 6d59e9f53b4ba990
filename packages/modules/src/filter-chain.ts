import type { Core } from '@pipewire-ts/client';
import type { LoadOptions } from '@pipewire-ts/spa-node';
import {
  defineModule,
  loadModule,
  openFilterGroup,
  type GivenArgs,
  type LoadModuleOptions,
  type ModuleHost,
} from '@pipewire-ts/stream';
import { END_ARGS } from './common/ends.js';
import { ChainEnds } from './filter-chain/ends.js';
import { FilterChain } from './filter-chain/filter-chain.js';
import { graphPlace } from './filter-chain/graph/given.js';
import { LiveChain } from './filter-chain/live.js';

export * from './filter-chain/offline.js';
export type { FilterChain };

const WORKER = new URL('./filter-chain-worker.js', import.meta.url);

const ARGS = {
  ...END_ARGS,
  /** The nodes and their links. */
  'filter.graph': {
    type: 'custom',
    read: graphPlace,
    required: true,
    description: 'The nodes and their links',
  },
} as const;

/** The arguments of {@link openFilterChain}, which are those of the module. */
export type FilterChainArgs = GivenArgs<typeof ARGS>;

/** The options of {@link openFilterChain}. */
export interface FilterChainOptions extends LoadModuleOptions, Pick<LoadOptions, 'preload'> {
  /**
   * With true, the graph runs on a worker from the start. By default it moves there once it has a
   * LADSPA, LV2 or `defineNode` plugin, and that move can cost a running chain one cycle of sound.
   */
  worker?: boolean;
}

async function start(
  host: ModuleHost<typeof ARGS>,
  { worker, preload }: FilterChainOptions = {},
): Promise<LiveChain> {
  const { core, args, instanceName, signal, own } = host;
  const ends = new ChainEnds(args, instanceName, host.reportError);
  const group = own(await openFilterGroup(core, { rate: ends.rate }));
  const useWorker = (): Promise<void> => group.useWorker(WORKER, { preload, signal });
  const chain = new LiveChain(host, { group, ends, useWorker });
  if (worker) await chain.needWorker();
  await chain.setGraph(args['filter.graph']);
  await chain.openStreams();
  return chain;
}

/**
 * Runs a graph of filters between a stream that records and one that plays. Either can be a virtual
 * device.
 * @example
 * ```ts
 * await loadModule(core, filterChain, {
 *   'filter.graph': '{ nodes = [ { type = builtin label = bq_lowpass control = { Freq = 800 } } ] }',
 *   'audio.position': ['FL', 'FR'],
 *   'capture.props': { 'node.name': 'muffled', 'media.class': 'Audio/Sink' },
 * });
 * ```
 */
const filterChain = defineModule({
  name: 'filter-chain',
  description: 'Runs a graph of filters between two streams',
  args: ARGS,
  load: async (host) => void (await start(host)),
});
export default filterChain;

/**
 * Loads the filter-chain module, and gives the means to change its controls and its graph.
 * @param args - An object, or SPA-JSON text as in the `args` of a PipeWire configuration.
 * @throws `ERR_INVALID_ARGUMENT` or `ERR_NOT_FOUND`, with the place of the mistake in the graph.
 * @example
 * ```ts
 * const chain = await openFilterChain(core, {
 *   'filter.graph': { nodes: [{ type: 'builtin', name: 'bass', label: 'bq_lowshelf', control: { Freq: 120 } }] },
 *   'audio.position': ['FL', 'FR'],
 *   'capture.props': { 'node.name': 'more-bass', 'media.class': 'Audio/Sink' },
 * });
 * chain.setControls({ 'bass:Gain': 6 });
 * ```
 */
export async function openFilterChain(
  core: Core,
  args: FilterChainArgs | string,
  options: FilterChainOptions = {},
): Promise<FilterChain> {
  let chain!: LiveChain;
  const load = async (host: ModuleHost<typeof ARGS>): Promise<void> =>
    void (chain = await start(host, options));
  const module = await loadModule(core, { ...filterChain, load }, args, options);
  return new FilterChain(module, chain);
}
