import { inspect } from 'node:util';
import {
  parseSpaJson,
  PipeWireError,
  spaJsonMembers,
  type SpaJsonMember,
} from '@pipewire-ts/spa-pod';

const describe = (value: unknown): string =>
  value === undefined
    ? 'missing'
    : (typeof value === 'string'
        ? JSON.stringify(value)
        : inspect(value, { breakLength: Infinity, compact: true })
      ).slice(0, 80);

const MOST_LISTED = 60;

/** Names for an error's message. */
export function listed(names: readonly string[]): string {
  const shown = names.slice(0, MOST_LISTED).map((name) => JSON.stringify(name));
  const more = names.length - shown.length;
  return (shown.join(', ') || 'none') + (more > 0 ? ` and ${more} more` : '');
}

/** A value of a configuration that knows where it stands, so that its errors can say so. */
export class Place {
  #members?: SpaJsonMember[];

  constructor(
    readonly value: unknown,
    /** Such as `filter.graph.nodes[2].config.filename`. */
    readonly path: string,
    /** A number as the text writes it, if that is not how JavaScript does. */
    private readonly numberText?: string,
  ) {}

  get given(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  /** Whether this is a number with a point or an exponent, as `1.0` is and `1` is not. */
  get isDecimal(): boolean {
    return /^[+-]?\d*[.e]/i.test(this.text('')) && Number.isFinite(Number(this.value));
  }

  /** The last value of a key of this object. If the object is missing, so is the value. */
  at(key: string): Place {
    const found = this.#readMembers().findLast((member) => member.key === key);
    return new Place(found?.value, `${this.path}.${key}`, found?.numberText);
  }

  /** The keys and values of this object, in the order of the text and with repeats; none if it is missing. */
  entries(): [string, Place][] {
    return this.#readMembers().map(({ key, value, numberText }) => [
      key,
      new Place(value, `${this.path}.${key}`, numberText),
    ]);
  }

  /** The items of this list; none if it is missing. */
  items(): Place[] {
    if (!this.given) return [];
    if (!Array.isArray(this.value)) throw this.expected('a list');
    return Array.from(this.value, (item, index) => new Place(item, `${this.path}[${index}]`));
  }

  /** The same place, with a name that helps to find it, such as a node's. */
  named(name: string): Place {
    return name === '' ? this : new Place(this.value, `${this.path} (${name})`);
  }

  /** Warns of each key of this object that is not `known`, as stock ignores those. */
  warnOfOtherKeys(known: readonly string[], warn: (error: Error) => void): void {
    for (const [key, place] of this.entries()) {
      if (!known.includes(key))
        warn(place.error(`This key is unknown, and is ignored. The keys are ${listed(known)}.`));
    }
  }

  /** The entry of `table` that this text names. `what` is such as `label`. */
  choose<Entry>(what: string, table: Readonly<Record<string, Entry>>): Entry {
    if (this.given && Object.hasOwn(table, this.text())) return table[this.text()];
    throw this.expected(`one of the ${what}s ${listed(Object.keys(table))}`);
  }

  /** Without a `fallback`, the value must be given. The same holds for `text` and `flag`. */
  number({ min = -3.4e38, max = 3.4e38, fallback }: NumberRules = {}): number {
    if (!this.given && fallback !== undefined) return fallback;
    const { value } = this;
    const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
    if (typeof number === 'number' && number >= min && number <= max) return number;
    throw this.expected(max - min > 6e38 ? 'a number' : `a number from ${min} to ${max}`);
  }

  integer(min: number, max: number): number {
    const value = this.value as number;
    if (Number.isInteger(value) && value >= min && value <= max) return value;
    throw this.expected(`an integer from ${min} to ${max}`);
  }

  text(fallback?: string): string {
    if (!this.given && fallback !== undefined) return fallback;
    if (['string', 'number', 'boolean'].includes(typeof this.value))
      return this.numberText ?? String(this.value);
    throw this.expected('text');
  }

  flag(fallback?: boolean): boolean {
    if (!this.given && fallback !== undefined) return fallback;
    if (['true', 'false', '1', '0'].includes(this.text()))
      return ['true', '1'].includes(this.text());
    throw this.expected('true or false');
  }

  /** An error that names this place. `problem` is one or more whole sentences. */
  error(problem: string, code = 'ERR_INVALID_ARGUMENT', cause?: unknown): PipeWireError {
    return new PipeWireError(code, `${this.path}: ${problem}`, { cause });
  }

  expected(what: string): PipeWireError {
    return this.error(`Expected ${what}, but the value is ${describe(this.value)}.`);
  }

  /** Runs `work`, and puts this place before the message of any error. */
  async blame<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    try {
      return await work();
    } catch (cause) {
      const { message, code } = cause as Error & { code?: string };
      throw message.startsWith(this.path) ? cause : this.error(message, code, cause);
    }
  }

  #readMembers(): SpaJsonMember[] {
    if (this.#members || !this.given) return this.#members ?? [];
    const object = this.#unquoted();
    if (typeof object !== 'object' || Array.isArray(object) || ArrayBuffer.isView(object))
      throw this.expected('an object');
    return (this.#members = spaJsonMembers(object!).filter(({ value }) => value !== undefined));
  }

  /** Stock also takes a node's `config` as a string that has the object's text. */
  #unquoted(): unknown {
    if (typeof this.value !== 'string' || !/^\s*\{/.test(this.value)) return this.value;
    try {
      return parseSpaJson(this.value);
    } catch (cause) {
      throw this.error((cause as Error).message, 'ERR_INVALID_JSON', cause);
    }
  }
}

interface NumberRules {
  min?: number;
  max?: number;
  fallback?: number;
}
