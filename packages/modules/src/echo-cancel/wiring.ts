import {
  createFilter,
  createFilterNetwork,
  type Filter,
  type FilterKinds,
  type FilterNetwork,
  type FilterSource,
  type FilterStep,
  type FilterTap,
} from '@pipewire-ts/native-core';

/** The most microphones or references of the canceller, and the most inputs of a sum. */
export const MAX_CHANNELS = 8;
export const MAX_RATE = 96_000;

/** An input without a source is silent. */
type Sources = FilterStep['sources'];

export const numbersFrom = (first: number, count: number): number[] =>
  Array.from({ length: count }, (_, i) => first + i);

/** Collects the steps of a network. Each method gives the audio outputs of what it has added. */
export class Wiring {
  /** The frames by which the slowest filter is late. */
  latency = 0;
  readonly #steps: FilterStep[] = [];

  constructor(private readonly rate: number) {}

  /** `inputs` feed the filter's audio inputs in order, and `values` set its first controls. */
  async add<Kind extends keyof FilterKinds>(
    kind: Kind,
    settings: FilterKinds[Kind],
    inputs: Sources,
    values: readonly number[] = [],
  ): Promise<FilterTap[]> {
    return this.place(await createFilter(kind, { ...settings, rate: this.rate }), inputs, values);
  }

  /** Like `add`, for a filter that exists. */
  place(filter: Filter, inputs: Sources, values: readonly number[] = []): FilterTap[] {
    const spread = <Item>(items: readonly Item[], portKind: string): (Item | undefined)[] => {
      const left = [...items];
      return filter.ports.map(({ kind, direction }) =>
        kind === portKind && direction === 'input' ? left.shift() : undefined,
      );
    };
    this.#steps.push({
      filter,
      sources: spread(inputs, 'audio'),
      values: spread(values, 'control'),
    });
    this.latency = Math.max(this.latency, filter.latency);
    return filter.ports.flatMap(({ kind, direction }, port) =>
      kind === 'audio' && direction === 'output' ? { filter, port } : [],
    );
  }

  /** Averages channels until at most `count` are left. */
  async fold(channels: readonly FilterSource[], count: number): Promise<readonly FilterSource[]> {
    if (channels.length <= count) return channels;
    const sums = Math.max(count, Math.ceil(channels.length / MAX_CHANNELS));
    const folded = numbersFrom(0, sums).map((sum) => {
      const parts = channels.filter((_, channel) => channel % sums === sum);
      const gains = parts.map(() => 1 / parts.length);
      return this.add('combine', { operation: 'sum' }, parts, gains);
    });
    return this.fold((await Promise.all(folded)).flat(), count);
  }

  async delay(
    channels: readonly FilterSource[],
    seconds: number,
  ): Promise<readonly FilterSource[]> {
    if (seconds === 0) return channels;
    const delayed = channels.map((channel) =>
      this.add('delay', { maxDelay: seconds }, [channel], [seconds]),
    );
    return (await Promise.all(delayed)).flat();
  }

  cancel(
    microphones: readonly FilterSource[],
    references: Sources,
    switches: FilterKinds['echoCancel'],
  ): Promise<FilterTap[]> {
    const counts = { microphones: microphones.length, references: references.length };
    return this.add('echoCancel', { ...switches, ...counts }, [...microphones, ...references]);
  }

  finish(inputs: number, outputs: readonly FilterSource[]): FilterNetwork {
    return createFilterNetwork({ rate: this.rate, inputs, steps: this.#steps, outputs });
  }
}
