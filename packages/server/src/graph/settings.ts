import type { Context } from '../core/context.js';
import { fractionOf, wordsOf } from '../core/props.js';
import { Refusal } from '../core/refusal.js';
import { Metadata } from '../objects/metadata.js';
import type { Timing } from './activation.js';
import type { Node } from '../objects/node.js';

const QUANTA = [1, 8192];
const RATES = [1000, 768_000];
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

const within = (value: number, [min, max]: number[]): boolean =>
  Number.isInteger(value) && value >= min && value <= max;

function check(name: string, value: string): void {
  if (name === ALLOWED_RATES && !wordsOf(value).every((rate) => within(Number(rate), RATES)))
    throw new Refusal('EINVAL', `${name} must be a list of rates, but is ${value}`);
  if (!Object.hasOwn(SETTINGS, name)) return;
  const [usual, ...range] = SETTINGS[name as Name];
  if (Number(value) !== usual && !within(Number(value), range))
    throw new Refusal('EINVAL', `${name} must be from ${range.join(' to ')}, but is ${value}`);
}

/** The `settings` metadata, and the quantum and rate that follow from it and the nodes' requests. */
export class Settings {
  readonly #metadata: Metadata;
  readonly #defaults = new Map<string, string>();

  constructor(context: Context) {
    for (const [name, [usual]] of Object.entries(SETTINGS))
      this.#defaults.set(name, context.props[`default.${name}`] ?? `${usual}`);
    this.#defaults.set(
      ALLOWED_RATES,
      context.props[`default.${ALLOWED_RATES}`] ?? `[ ${this.#defaults.get('clock.rate')} ]`,
    );
    for (const [key, value] of this.#defaults) check(key, value);
    this.#metadata = new Metadata(context, { 'metadata.name': 'settings' });
    this.#metadata.validate = ({ key, value }) =>
      key !== null && value !== null && check(key, value);
    for (const [key, value] of this.#defaults)
      this.#metadata.apply({ subject: 0, key, type: '', value });
  }

  get rate(): number {
    return this.#number('clock.rate');
  }

  /** `currentRate` is that of a driver that runs, which only force changes. */
  timingFor(nodes: readonly Node[], currentRate?: number): Timing {
    const forced = (key: string, range: number[]): number | undefined =>
      nodes.map(({ props }) => Number(props[key])).findLast((value) => within(value, range));
    const allowed = [...wordsOf(this.#text(ALLOWED_RATES)).map(Number)];
    const asked = nodes
      .map(({ props }) => fractionOf(props['node.rate'])?.denom ?? 0)
      .filter((rate) => allowed.includes(rate));
    const kept = [...allowed, this.rate].find((rate) => rate === currentRate);
    const rate =
      this.#number('clock.force-rate') ||
      (forced('node.force-rate', RATES) ?? kept ?? (Math.max(0, ...asked) || this.rate));

    const inFrames = (key: string): number[] =>
      nodes
        .flatMap(({ props }) => fractionOf(props[key]) ?? [])
        .map(({ num, denom }) => (num * rate) / denom);
    const scaled = (name: Name): number => (this.#number(name) * rate) / this.rate;
    const latencies = inFrames('node.latency');
    const wanted = Math.min(
      latencies.length > 0 ? Math.min(...latencies) : scaled('clock.quantum'),
      ...inFrames('node.max-latency'),
    );
    const limited = Math.min(
      Math.max(wanted, scaled('clock.min-quantum'), 1),
      scaled('clock.max-quantum'),
      QUANTA[1],
    );
    const quantum =
      this.#number('clock.force-quantum') ||
      (forced('node.force-quantum', QUANTA) ?? 2 ** Math.floor(Math.log2(Math.max(limited, 1))));
    return { quantum, rate };
  }

  #text(name: string): string {
    return this.#metadata.get(0, name) ?? this.#defaults.get(name)!;
  }

  #number(name: Name): number {
    return Number(this.#text(name));
  }
}
