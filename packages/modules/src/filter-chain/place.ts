import { PipeWireError } from '@pipewire-ts/spa-pod';

const describe = (value: unknown): string =>
  value === undefined ? 'missing' : String(JSON.stringify(value)).slice(0, 80);

/** A value of a configuration that knows where it stands, so that its errors can say so. */
export class Place {
  constructor(
    readonly value: unknown,
    /** Such as `filter.graph.nodes[2].config.filename`. */
    readonly path: string,
  ) {}

  get given(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  /** The value of a key of this object. If the object is missing, so is the value. */
  at(key: string): Place {
    const found = this.entries().find(([name]) => name === key);
    return found?.[1] ?? new Place(undefined, `${this.path}.${key}`);
  }

  /** The keys and values of this object, in the order of the text; none if it is missing. */
  entries(): [string, Place][] {
    if (!this.given) return [];
    if (typeof this.value !== 'object' || Array.isArray(this.value))
      throw this.expected('an object');
    return Object.entries(this.value as object).map(([key, value]) => [
      key,
      new Place(value, `${this.path}.${key}`),
    ]);
  }

  /** The items of this list; none if it is missing. */
  items(): Place[] {
    if (!this.given) return [];
    if (!Array.isArray(this.value)) throw this.expected('a list');
    return Array.from(this.value, (item, index) => new Place(item, `${this.path}[${index}]`));
  }

  /** Without a `fallback`, the value must be given. The same holds for `text` and `flag`. */
  number({ min = -3.4e38, max = 3.4e38, fallback }: NumberRules = {}): number {
    if (!this.given && fallback !== undefined) return fallback;
    const { value } = this;
    const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
    if (typeof number === 'number' && number >= min && number <= max) return number;
    throw this.expected(max - min > 6e38 ? 'a number' : `a number from ${min} to ${max}`);
  }

  text(fallback?: string): string {
    if (!this.given && fallback !== undefined) return fallback;
    if (['string', 'number', 'boolean'].includes(typeof this.value)) return String(this.value);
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
}

interface NumberRules {
  min?: number;
  max?: number;
  fallback?: number;
}
