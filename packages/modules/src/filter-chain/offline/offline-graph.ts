import type { FilterPort } from '@pipewire-ts/native-core';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { buildGraph, type BuiltGraph } from '../graph/build.js';
import { MAX_CHANNELS } from '../graph/channels.js';
import type { FilterGraph } from '../graph/types.js';
import { Place } from '../place.js';
import { localPlugins } from '../plugin-nodes.js';
import { readSetup, type Setup } from './setup.js';

/** The options of {@link createOfflineGraph}. */
export interface OfflineGraphOptions {
  /** The sample rate, from 1,000 to 768,000 Hz. The default is the text's `audio.rate`, or 48,000. */
  rate?: number;
  /** The input channels, at most 64. The default is the text's, or one for each of the graph's inputs. */
  channels?: number;
  /** The output channels, at most 64. By default they follow from the input channels. */
  outputs?: number;
  /** The frames of one cycle, at most 8,192; 256 by default. A linked control changes once a cycle. */
  quantum?: number;
  /**
   * Receives each mistake that keeps nothing from running, such as an unknown key. Throw the warning
   * to end the call instead. By default, warnings go to `process.emitWarning`.
   */
  onWarning?: (warning: Error) => void;
}

/** The graph's plugins of `defineNode`. */
interface Plugins {
  /** The first error of any of them. */
  failure?: Error;
  close(): void;
}

const MAX_RUN_FRAMES = 2 ** 30;

/** A filter graph that runs on arrays. See {@link createOfflineGraph}. */
export class OfflineGraph {
  /** The sample rate in Hz. */
  readonly rate: number;
  /** The number of input channels. By default it is 0 for a graph that has no inputs. */
  readonly channels: number;
  /** The number of output channels. */
  readonly outputs: number;
  /** The frames of one cycle. */
  readonly quantum: number;
  /** The range and the direction of each control, by its name, such as `bass:Gain`. */
  readonly controls: Readonly<Record<string, FilterPort>>;
  readonly #plugins: Plugins;
  #built?: BuiltGraph;

  /** @internal */
  constructor(built: BuiltGraph, plugins: Plugins, quantum: number) {
    this.#plugins = plugins;
    this.#built = built;
    this.rate = built.network.rate;
    this.channels = built.inputs;
    this.outputs = built.outputs;
    this.quantum = quantum;
    this.controls = Object.fromEntries([...built.controls].map(([name, { port }]) => [name, port]));
  }

  /** The frames by which the outputs are late, as the nodes report it. */
  get latency(): number {
    return this.#open().network.latency;
  }

  /**
   * Filters the next samples on the calling thread, going on from the last call.
   * @param inputs - The samples of each input channel. They are not changed.
   * @param frames - How many frames to run. The default is the length of the inputs.
   * @returns The samples of each output channel.
   * @throws The first error of a `defineNode` plugin, in this call and in all later ones.
   */
  run(inputs: readonly Float32Array[], frames?: number): Float32Array[] {
    const built = this.#open();
    const planes = new Place(inputs, 'inputs').items();
    if (planes.length !== this.channels)
      throw new Place(planes.length, 'inputs.length').expected(
        `${this.channels}, one for each channel`,
      );
    const count = new Place(frames ?? inputs[0]?.length ?? 0, 'frames').integer(0, MAX_RUN_FRAMES);
    if (frames === undefined && this.channels === 0)
      throw new Place(frames, 'frames').expected('a number, as the graph has no inputs');
    for (const plane of planes) {
      const { length } = (plane.value as Float32Array) ?? {};
      if (Object.prototype.toString.call(plane.value) !== '[object Float32Array]')
        throw plane.expected('a Float32Array');
      if (frames === undefined ? length !== count : length < count)
        throw plane.error(`Expected ${count} frames, but there are ${length}.`);
    }
    const outputs = built.network.run(inputs, count, this.quantum);
    if (this.#plugins.failure) throw this.#plugins.failure;
    return outputs;
  }

  /** The value of each control. Of a graph that is copied per channel, they are the first copy's. */
  getControls(): Record<string, number> {
    return this.#open().getControls();
  }

  /**
   * Sets controls, each within its range. After the first `run`, they glide to the new values.
   * @throws `ERR_NOT_FOUND` or `ERR_INVALID_ARGUMENT` for a wrong name or value. Nothing is set then.
   */
  setControls(values: Readonly<Record<string, number>>): void {
    const built = this.#open();
    const changes = new Place(values, 'controls').entries();
    for (const [name, { value }] of changes) built.checkControl(name, value as number);
    for (const [name, { value }] of changes) built.setControl(name, value as number);
  }

  /** Frees the filters. Later calls fail with `ERR_CLOSED`. */
  close(): void {
    this.#built?.network.close();
    this.#built = undefined;
    this.#plugins.close();
  }

  /** The same as {@link close}, for `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  #open(): BuiltGraph {
    if (this.#built) return this.#built;
    throw new PipeWireError('ERR_CLOSED', 'The graph is closed.');
  }
}

const emitWarning = ({ message, code }: Error & { code?: string }): void =>
  process.emitWarning(message, 'PipeWireWarning', code);

export async function openSetup(setup: Setup, options: OfflineGraphOptions): Promise<OfflineGraph> {
  const integer = (
    name: 'rate' | 'channels' | 'outputs' | 'quantum',
    min: number,
    max: number,
  ): number | undefined =>
    options[name] === undefined ? undefined : new Place(options[name], name).integer(min, max);
  const { onWarning: warn = emitWarning } = options;
  if (typeof warn !== 'function') throw new Place(warn, 'onWarning').expected('a function');
  const quantum = integer('quantum', 1, 8192) ?? 256;
  const rate = integer('rate', 1000, 768_000) ?? setup.rate ?? 48_000;
  const inputs = integer('channels', 1, MAX_CHANNELS) ?? setup.capture?.length;
  // The text's output channels go with its input channels only.
  const outputs =
    integer('outputs', 1, MAX_CHANNELS) ??
    (inputs === setup.capture?.length ? setup.playback?.length : undefined);
  const local = localPlugins((error) => (plugins.failure ??= error));
  const plugins: Plugins = { close: () => local.close() };
  try {
    const built = await buildGraph(setup.graph, {
      rate,
      inputs,
      outputs,
      narrows: options.channels !== undefined,
      warn,
      types: { plugin: local.type },
    });
    return new OfflineGraph(built, plugins, quantum);
  } catch (error) {
    local.close();
    throw error;
  }
}

/**
 * Makes a filter graph that runs on arrays, with no daemon.
 * @param graph - A typed graph, or the text of a `filter.graph`, of a filter-chain's arguments, or of
 * a configuration file with one filter-chain in it. Bytes of text may be UTF-8 or UTF-16.
 * @throws An error that names the place of a wrong type, label, port, control, link or file.
 * @example
 * ```ts
 * using lowpass = await createOfflineGraph(
 *   { nodes: [{ type: 'builtin', label: 'bq_lowpass', control: { Freq: 1000 } }] },
 *   { rate: 48000, channels: 2 },
 * );
 * const [left, right] = lowpass.run([new Float32Array(480), new Float32Array(480)]);
 * ```
 */
export async function createOfflineGraph(
  graph: FilterGraph | string | Uint8Array,
  options: OfflineGraphOptions = {},
): Promise<OfflineGraph> {
  return openSetup(readSetup(graph), options);
}
