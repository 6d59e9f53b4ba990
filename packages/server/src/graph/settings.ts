import {
  MAX_QUANTUM,
  USUAL_QUANTUM_LIMIT,
  type Timing,
  type VideoTiming,
} from '@pipewire-ts/native-core/internal';
import type { MetadataInterface, MethodsOf } from '@pipewire-ts/protocol';
import type { Context } from '../core/context.js';
import { wordsOf } from '../core/props.js';
import { Refusal } from '../core/refusal.js';
import type { Wishes } from './wishes.js';

const QUANTA = [1, MAX_QUANTUM];
const RATES = [1000, 768_000];
const MAX_RATES = 32;
/** Each setting's default, which the property `default.NAME` replaces, and its range. */
const SETTINGS = {
  'clock.rate': [48_000, ...RATES],
  'clock.quantum': [1024, ...QUANTA],
  'clock.min-quantum': [32, ...QUANTA],
  'clock.max-quantum': [2048, ...QUANTA],
  'clock.force-quantum': [0, ...QUANTA],
  'clock.force-rate': [0, ...RATES],
};
const ALLOWED_RATES = 'clock.allowed-rates';

type Name = keyof typeof SETTINGS;
type Entry = MethodsOf<typeof MetadataInterface>['setProperty'];

/** The metadata object through which clients read and change the settings. */
export interface SettingsStore {
  /** Throws to refuse a client's change. */
  validate?: (entry: Entry) => void;
  onChange?: (entry: Entry) => void;
  get(subject: number, key: string): string | undefined;
  apply(entry: Entry): void;
}

const within = (value: number | undefined, [min, max]: number[]): value is number =>
  Number.isInteger(value) && value! >= min && value! <= max;

/** A value of 0 stands for the default. */
function check(name: string, value: string, quantumLimit: number): void {
  if (name === ALLOWED_RATES && !wordsOf(value).every((rate) => within(Number(rate), RATES)))
    throw new Refusal('EINVAL', `${name} must be a list of rates, but is ${value}`);
  if (!Object.hasOwn(SETTINGS, name)) return;
  const [, least, most] = SETTINGS[name as Name];
  // Any other quantum is cut down to the limit. A forced quantum has to be exact, so it is refused.
  const range = [least, name === 'clock.force-quantum' ? quantumLimit : most];
  if (Number(value) !== 0 && !within(Number(value), range))
    throw new Refusal('EINVAL', `${name} must be from ${range.join(' to ')}, but is ${value}`);
}

/** The `settings` metadata, and the quantum and rate that follow from the settings and the nodes' wishes. */
export class Settings {
  /** The longest quantum, to which any longer one is cut down. Ports size their buffers by it. */
  readonly quantumLimit: number;
  /** The size and the rate that video filters give their frames. */
  readonly video: VideoTiming;
  readonly #metadata: SettingsStore;
  readonly #defaults = {} as Record<Name, number>;
  #values?: Record<Name, number> & { allowed: number[] };

  constructor(
    private readonly context: Context,
    metadata: SettingsStore,
  ) {
    const given = (name: string, usual: number, most: number): number => {
      const value = context.props[`default.${name}`] ?? `${usual}`;
      if (!/^\d+$/.test(value))
        throw new Refusal('EINVAL', `default.${name} must be a whole number, but is ${value}`);
      return Math.min(Number(value) || usual, most);
    };
    this.quantumLimit = given('clock.quantum-limit', USUAL_QUANTUM_LIMIT, MAX_QUANTUM);
    this.video = {
      width: given('video.width', 640, 2 ** 16),
      height: given('video.height', 480, 2 ** 16),
      num: given('video.rate.num', 25, 2 ** 30),
      denom: given('video.rate.denom', 1, 2 ** 30),
    };
    this.#metadata = metadata;
    const publish = (key: string, value: string): void => {
      check(key, value, this.quantumLimit);
      this.#metadata.apply({ subject: 0, key, type: '', value });
    };
    for (const [name, [usual]] of Object.entries(SETTINGS)) {
      const value = given(name, usual, name.endsWith('quantum') ? this.quantumLimit : Infinity);
      publish(name, `${(this.#defaults[name as Name] = value)}`);
    }
    publish(ALLOWED_RATES, this.#defaultRates);
    this.#metadata.validate = ({ key, value }) =>
      key !== null && value !== null && check(key, value, this.quantumLimit);
    this.#metadata.onChange = () => {
      this.#values = undefined;
      context.changed();
    };
  }

  get rate(): number {
    return this.current['clock.rate'];
  }

  /** The settings' values. This stays the same object until a setting changes. */
  get current(): Record<Name, number> & { allowed: number[] } {
    if (this.#values) return this.#values;
    const values = { ...this.#defaults };
    for (const name of Object.keys(values) as Name[])
      values[name] = Number(this.#metadata.get(0, name)) || values[name];
    const allowed = wordsOf(this.#metadata.get(0, ALLOWED_RATES) ?? this.#defaultRates);
    return (this.#values = { ...values, allowed: allowed.slice(0, MAX_RATES).map(Number) });
  }

  /** The timing for a driver's group. A running driver keeps its `currentRate` unless a rate is forced. */
  timingFor(nodes: readonly Wishes[], currentRate?: number): Timing {
    const { current } = this;
    const forced = (key: 'forcedRate' | 'forcedQuantum', range: number[]): number | undefined =>
      nodes.findLast((node) => within(node[key], range))?.[key];
    const asked = nodes.reduce(
      (highest, { rate = 0 }) =>
        current.allowed.includes(rate) ? Math.max(highest, rate) : highest,
      0,
    );
    const kept = [...current.allowed, this.rate].find((rate) => rate === currentRate);
    const rate =
      current['clock.force-rate'] || (forced('forcedRate', RATES) ?? kept ?? (asked || this.rate));

    // The margin makes up for what a fraction has lost as seconds.
    const shortest = (key: 'latency' | 'maxLatency'): number =>
      rate * nodes.reduce((least, node) => Math.min(least, node[key] ?? least), Infinity) + 1e-6;
    const scaled = (name: Name): number => (current[name] * rate) / this.rate;
    const latency = shortest('latency');
    const limited = Math.min(
      Math.max(latency < Infinity ? latency : scaled('clock.quantum'), scaled('clock.min-quantum')),
      scaled('clock.max-quantum'),
      shortest('maxLatency'),
      this.quantumLimit,
    );
    const quantum =
      current['clock.force-quantum'] ||
      (forced('forcedQuantum', QUANTA) ?? 2 ** Math.floor(Math.log2(Math.max(limited, 1))));
    return { quantum: Math.min(quantum, this.quantumLimit), rate };
  }

  get #defaultRates(): string {
    return this.context.props[`default.${ALLOWED_RATES}`] ?? `[ ${this.#defaults['clock.rate']} ]`;
  }
}
