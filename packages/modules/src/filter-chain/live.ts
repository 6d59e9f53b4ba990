// Runs a graph between two streams, and replaces it when the user or the graph's rate asks for that.
import type { AudioStream, FilterGroup, ModuleHost } from '@pipewire-ts/stream';
import { SIDES, type Side } from '../common/ends.js';
import { reportUpmix } from '../common/format.js';
import type { ChainEnds } from './ends.js';
import { buildGraph, type BuiltGraph } from './graph/build.js';
import { applyVolume, ControlDisplay, requestedValue } from './live-controls.js';
import type { Place } from './place.js';
import { workerPlugins, type PluginNodes } from './plugin-nodes.js';

/** A plugin tells its latency through a port, and only once it runs. */
const LATENCY_CHECK_MS = 200;

/** Code that may wait, allocate or take long stays off the data thread, which all streams share. */
function needsWorker(source: Place): boolean {
  return source
    .at('nodes')
    .items()
    .some((node) => {
      const isBuiltin = node.at('type').value === 'builtin';
      const kind = node.at(isBuiltin ? 'label' : 'type').value as string;
      return ['ladspa', 'lv2', 'plugin', 'busy'].includes(kind);
    });
}

interface Running {
  source: Place;
  graph: BuiltGraph;
  plugins: PluginNodes;
  display: ControlDisplay;
  /** What was set since the graph was given. A new rate keeps it. */
  changes: Map<string, number>;
}

export interface LiveOptions {
  group: FilterGroup;
  ends: ChainEnds;
  /** Starts the group's worker. */
  useWorker(): Promise<void>;
}

export class LiveChain {
  readonly streams: Partial<Record<Side, AudioStream>> = {};
  #running?: Running;
  #worker?: Promise<void>;
  /** Graphs are replaced one after another. */
  #turn: Promise<unknown> = Promise.resolve();
  #latency = 0;
  #latencyCheck?: NodeJS.Timeout;

  constructor(
    private readonly host: Pick<ModuleHost, 'own' | 'signal' | 'reportError' | 'fail'>,
    private readonly options: LiveOptions,
  ) {
    options.group.on('controls', (request) => this.#obey(request));
    options.group.on(
      'rateChange',
      () => void this.#inTurn(() => this.#followRate()).catch(host.fail),
    );
    options.group.on('close', () => this.#release());
  }

  get graph(): BuiltGraph {
    this.host.signal.throwIfAborted();
    return this.#running!.graph;
  }

  needWorker(): Promise<void> {
    // The start fails while the daemon is away, and a later graph must be able to try again.
    return (this.#worker ??= this.options.useWorker().catch((error: Error) => {
      this.#worker = undefined;
      throw error;
    }));
  }

  setGraph(source: Place, fade?: number): Promise<void> {
    return this.#inTurn(() => this.#replace(source, new Map(), fade));
  }

  async openStreams(): Promise<void> {
    const { group, ends } = this.options;
    const { own, signal, reportError } = this.host;
    const { inputs, outputs, volumes } = this.graph;
    // The playback comes first, so that no sound enters a sink that leads nowhere yet.
    for (const [side, channels] of [
      ['playback', outputs],
      ['capture', inputs],
    ] as const) {
      if (channels === 0) continue;
      reportUpmix(ends.props[side], reportError);
      const options = {
        ...{ props: ends.props[side], positions: ends.positionsOf(side, channels) },
        showControls: side === 'capture' || inputs === 0,
        delegateVolume: volumes[side].length > 0,
        ...{ waitForLink: false, signal, timeout: Infinity },
      };
      const opening = side === 'capture' ? group.openCapture(options) : group.openPlayback(options);
      const stream = (this.streams[side] = own(await opening));
      if (!options.delegateVolume) continue;
      const follow = (): void => {
        if (signal.aborted) return;
        applyVolume(this.graph, side, stream);
        this.#running!.display.showSoon();
      };
      stream.on('volume', follow);
      follow();
    }
  }

  /** Sets all the controls or, if one of them is wrong, none. */
  setControls(values: readonly (readonly [string, number])[]): void {
    const { graph } = this;
    for (const [name, value] of values) graph.checkControl(name, value);
    this.#apply(values);
    this.#running!.display.showSoon();
  }

  #apply(values: readonly (readonly [string, number])[]): void {
    const { graph, changes } = this.#running!;
    for (const [name, value] of values) {
      graph.setControl(name, value);
      // A control has several names, so the order of the changes counts.
      changes.delete(name);
      changes.set(name, value);
    }
  }

  #obey(request: Record<string, unknown>): void {
    if (this.host.signal.aborted) return;
    const { graph } = this;
    const values: [string, number][] = [];
    for (const [name, given] of Object.entries(request)) {
      const value = requestedValue(graph, name, given);
      try {
        graph.checkControl(name, value);
        values.push([name, value]);
      } catch (error) {
        // Session managers set stock's own params too, such as `channelmix.upmix`.
        if (name.includes(':') || graph.findControl(name)) this.host.reportError(error as Error);
      }
    }
    if (values.length === 0) return;
    this.#apply(values);
    // The client may read the values back as soon as its request is confirmed.
    this.#running!.display.show();
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.#turn.then(work);
    this.#turn = done.catch(() => {});
    return done;
  }

  async #followRate(): Promise<void> {
    const { source, changes, graph } = this.#running!;
    if (graph.network.rate !== this.options.group.rate) await this.#replace(source, changes);
  }

  async #replace(source: Place, changes: Map<string, number>, fade?: number): Promise<void> {
    const { group, ends } = this.options;
    const old = this.#running;
    this.host.signal.throwIfAborted();
    const plugins = workerPlugins(group);
    let graph: BuiltGraph | undefined, faded: Promise<void>;
    try {
      if (needsWorker(source)) await this.needWorker();
      graph = await buildGraph(source, {
        rate: group.rate,
        inputs: old?.graph.inputs ?? ends.channelsOf('capture'),
        outputs: old?.graph.outputs ?? ends.channelsOf('playback'),
        warn: this.host.reportError,
        types: { plugin: plugins.type },
      });
      this.host.signal.throwIfAborted();
      checkFit(source, graph, old?.graph);
      for (const [name, value] of changes) graph.setControl(name, value);
      for (const side of SIDES)
        if (this.streams[side]) applyVolume(graph, side, this.streams[side]);
      faded = group.setNetwork(graph.network, fade);
    } catch (error) {
      graph?.network.close();
      plugins.close();
      throw error;
    }
    old?.display.close();
    this.#running = { source, graph, plugins, changes, display: new ControlDisplay(group, graph) };
    this.#running.display.show();
    this.#watchLatency(graph);
    try {
      await faded;
    } finally {
      old?.graph.network.close();
      old?.plugins.close();
    }
  }

  #watchLatency({ network, controls }: BuiltGraph): void {
    const check = (): void => {
      if (network.latency !== this.#latency)
        this.options.group.setLatency((this.#latency = network.latency));
    };
    clearInterval(this.#latencyCheck);
    if ([...controls.values()].some(({ port }) => port.reportsLatency))
      this.#latencyCheck = setInterval(check, LATENCY_CHECK_MS).unref();
    this.options.group.setLatency((this.#latency = network.latency));
  }

  #release(): void {
    clearInterval(this.#latencyCheck);
    this.#running?.display.close();
    this.#running?.graph.network.close();
  }
}

/** The streams were opened for the first graph, so a later one has to fit them. */
function checkFit(source: Place, graph: BuiltGraph, first: BuiltGraph | undefined): void {
  if (graph.inputs + graph.outputs === 0) throw source.error('The graph has no audio ports.');
  if (!first) return;
  if (graph.inputs !== first.inputs || graph.outputs !== first.outputs) {
    const counts = ({ inputs, outputs }: BuiltGraph): string => `${inputs} in and ${outputs} out`;
    throw source.error(
      `The streams have ${counts(first)}, but the new graph has ${counts(graph)}.`,
    );
  }
  for (const side of SIDES) {
    if (graph.volumes[side].length > 0 === first.volumes[side].length > 0) continue;
    throw source.error(
      `The old and the new graph must both have ${side}.volumes, or both have none.`,
    );
  }
}
