import { PipeWireError } from '@pipewire-ts/spa-pod';
import { addon } from '../addon.js';
import { releaseHandle, type Handle } from '../memory.js';
import { fromAddon, type Filter } from './filter.js';

/** A port of a filter in a network. */
export interface FilterTap {
  /** The filter. */
  readonly filter: Filter;
  /** An index into the filter's `ports`. */
  readonly port: number;
}

/** Where a signal comes from: a filter's output, or the network's input of that number. */
export type FilterSource = FilterTap | number;

/** One filter of a network, with what feeds it. Each list has the order of the filter's `ports`. */
export interface FilterStep {
  /** The filter, which the network takes over. */
  readonly filter: Filter;
  /** The source of each input: an earlier step's output of the same kind, or an input of the network. */
  readonly sources: readonly (FilterSource | undefined)[];
  /** The first value of each control input; its `default` if left out. */
  readonly values?: readonly (number | undefined)[];
}

/** The options of {@link createFilterNetwork}. */
export interface FilterNetworkOptions {
  /** The sample rate in Hz that the filters were made for. */
  readonly rate: number;
  /** The number of input channels, at most 192. */
  readonly inputs: number;
  /** The filters in the order in which they run. An audio input without a source is silent. */
  readonly steps: readonly FilterStep[];
  /** The source of each output channel. A channel without one is silent. */
  readonly outputs: readonly (FilterSource | undefined)[];
}

type Planes = readonly Float32Array[];

interface Bindings {
  createNetwork(
    rate: number,
    inputs: number,
    steps: { handle: Handle<'filter'>; sources: number[]; values: number[] }[],
    outputs: number[],
  ): Handle<'network'>;
  setNetworkControl(network: Handle<'network'>, signal: number, value: number): void;
  getNetworkControl(network: Handle<'network'>, signal: number): number;
  resetNetwork(network: Handle<'network'>): void;
  runNetwork(
    network: Handle<'network'>,
    inputs: Planes,
    outputs: Planes,
    first: number,
    frames: number,
  ): void;
}

const NO_SIGNAL = -1;
const MAX_QUANTUM = 8192;

const refuse = (message: string): Error => new PipeWireError('ERR_INVALID_ARGUMENT', message);

function call<Result>(work: (bindings: Bindings) => Result): Result {
  try {
    return work(addon<Bindings>());
  } catch (error) {
    throw fromAddon(error);
  }
}

/** Filters that are wired together. A network runs on arrays, or live in a filter group. */
export class FilterNetwork {
  /** The sample rate in Hz. */
  readonly rate: number;
  /** The number of input channels. */
  readonly inputs: number;
  /** The number of output channels. */
  readonly outputs: number;
  /** @internal */
  readonly handle: Handle<'network'>;
  readonly #options: FilterNetworkOptions;
  /** The addon numbers the inputs and then all ports. This is the number of each filter's first. */
  readonly #firstSignals = new Map<Filter, number>();

  /** @internal */
  constructor(options: FilterNetworkOptions) {
    const { rate, inputs, steps, outputs } = (this.#options = options);
    [this.rate, this.inputs, this.outputs] = [rate, inputs, outputs.length];
    let signals = inputs;
    for (const { filter } of steps) {
      this.#firstSignals.set(filter, signals);
      signals += filter.ports.length;
    }
    const wirings = steps.map(({ filter: { handle, ports }, sources, values }) => ({
      handle,
      sources: ports.map((_, port) => this.#signalOf(sources[port])),
      values: ports.map((declared, port) => values?.[port] ?? declared.default),
    }));
    const ends = Array.from(outputs, (source) => this.#signalOf(source));
    this.handle = call((native) => native.createNetwork(rate, inputs, wirings, ends));
    for (const { filter } of steps) filter.close();
  }

  /** The frames by which the outputs are late: the mean of the shortest and the longest path. */
  get latency(): number {
    const spans = new Map<Filter, [number, number]>();
    const spanOf = (sources: readonly (FilterSource | undefined)[]): [number, number] => {
      const paths = sources.flatMap((source) =>
        source === undefined ? [] : typeof source === 'number' ? [0] : spans.get(source.filter)!,
      );
      return paths.length > 0 ? [Math.min(...paths), Math.max(...paths)] : [0, 0];
    };
    for (const { filter, sources } of this.#options.steps) {
      const port = filter.ports.findIndex(({ reportsLatency }) => reportsLatency);
      const own = port < 0 ? filter.latency : this.getControl({ filter, port });
      const added = own > 0 && Number.isFinite(own) ? own : 0;
      const [min, max] = spanOf(sources.filter((_, i) => filter.ports[i].kind === 'audio'));
      spans.set(filter, [min + added, max + added]);
    }
    const [min, max] = spanOf(this.#options.outputs);
    return (min + max) / 2;
  }

  /** The value that a control was last given, by `setControl` or by a filter. */
  getControl(control: FilterTap): number {
    return call((native) => native.getNetworkControl(this.handle, this.#signalOf(control)));
  }

  /**
   * Sets a control input that has no source. If the network has begun to run, the control glides to
   * the value in 20 ms or one cycle, whichever is longer.
   * @param value - A finite number, or NaN if that is the control's default.
   */
  setControl(control: FilterTap, value: number): void {
    const isDefault = Object.is(value, control?.filter?.ports[control.port]?.default ?? 0);
    if (!Number.isFinite(Math.fround(value)) && !isDefault)
      throw refuse(`A control's value must be a finite number, but is ${value}.`);
    call((native) => native.setNetworkControl(this.handle, this.#signalOf(control), value));
  }

  /**
   * Runs the network on the calling thread, going on from the last call. NaN and infinities become 0.
   * @param inputs - The samples of each input channel, at least `frames` of them.
   * @param quantum - The frames of one cycle, at most 8,192. A linked control changes once a cycle.
   * @returns The samples of each output channel.
   */
  run(inputs: readonly Float32Array[], frames: number, quantum = 256): Float32Array[] {
    if (!Number.isInteger(quantum) || quantum < 1 || quantum > MAX_QUANTUM)
      throw refuse(`quantum must be an integer from 1 to ${MAX_QUANTUM}, but is ${quantum}.`);
    return call((native) => {
      const outputs = Array.from(this.#options.outputs, () => new Float32Array(frames));
      for (let first = 0; first < frames; first += quantum)
        native.runNetwork(this.handle, inputs, outputs, first, Math.min(quantum, frames - first));
      return outputs;
    });
  }

  /**
   * For tests: forgets all sound so far, as a group's network does after a pause.
   * @internal
   */
  reset(): void {
    call((native) => native.resetNetwork(this.handle));
  }

  /** Frees the network and its filters. A group that runs the network keeps it for that long. */
  close(): void {
    releaseHandle(this.handle);
  }

  #signalOf(source: FilterSource | undefined): number {
    if (source === undefined) return NO_SIGNAL;
    const isInput = typeof source === 'number';
    const first = isInput ? 0 : this.#firstSignals.get(source.filter);
    const [index, count] = isInput
      ? [source, this.#options.inputs]
      : [source.port, source.filter.ports.length];
    if (first !== undefined && Number.isInteger(index) && index >= 0 && index < count)
      return first + index;
    throw refuse(`The network has no such ${isInput ? 'input' : 'port'}: ${index}.`);
  }
}

/**
 * Wires filters together.
 * @throws `ERR_INVALID_ARGUMENT` if a source is no earlier output of its port's kind.
 * @example
 * ```ts
 * const filter = await createFilter('copy', { rate: 48000 });
 * const steps = [{ filter, sources: [undefined, 0] }];
 * const network = createFilterNetwork({ rate: 48000, inputs: 1, steps, outputs: [{ filter, port: 0 }] });
 * const [output] = network.run([Float32Array.of(1, -0.5)], 2);
 * ```
 */
export function createFilterNetwork(options: FilterNetworkOptions): FilterNetwork {
  return new FilterNetwork(options);
}
