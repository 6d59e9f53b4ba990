import { quoteJson } from '../report.js';
import { fixed } from './text.js';

export interface JsonStyle {
  color: boolean;
  /** Spaces for each level. */
  indent: number;
  /** No line breaks. */
  raw: boolean;
  /** SPA's relaxed syntax. */
  spa: boolean;
}

const COLORS = { key: 94, literal: 95, number: 96, string: 92, container: 93 };
const LARGEST_FLOAT = 3.4028234663852886e38;
const SMALLEST_FLOAT = 2 ** -126;

export const paint = (kind: keyof typeof COLORS, token: string): string =>
  `\x1b[${COLORS[kind]}m${token}\x1b[0m`;

/** Lays JSON out as pw-dump does. */
export class JsonWriter {
  #text = '';
  #depth = 0;
  #inline = false;
  /** What goes before the next token, unless that is the usual line break or space. */
  #gap: string | undefined = '';
  #comma = '';
  readonly #breaks: string[] = [];
  readonly #keys = new Map<string, string>();

  constructor(private readonly style: JsonStyle) {}

  /** What was written since the last call. */
  take(): string {
    const text = this.#text;
    this.#text = '';
    return text;
  }

  key(name: string): this {
    let token = this.#keys.get(name);
    if (!token) {
      token = this.#paint('key', this.#quote(name)) + (this.style.spa ? ' =' : ':');
      this.#keys.set(name, token);
    }
    this.#put(token, '');
    this.#gap = ' ';
    return this;
  }

  /** `fill` writes the members. Those of an `inline` container share its line. */
  container(brackets: '[]' | '{}', fill: () => void, inline = false): void {
    const outer = this.#inline;
    this.open(brackets[0]);
    this.#inline ||= inline;
    fill();
    this.close(brackets[1]);
    this.#inline = outer;
  }

  open(bracket: string): void {
    this.#put(bracket, '');
    this.#depth++;
  }

  close(bracket: string): void {
    this.#depth--;
    this.#comma = '';
    this.#put(bracket);
  }

  literal(value: boolean | null): void {
    this.#put(this.#paint('literal', String(value)));
  }

  integer(value: number | bigint): void {
    this.#put(this.#paint('number', String(value)));
  }

  /** In single precision. JSON has no infinity and no NaN. */
  float(value: number): void {
    const single = Math.min(Math.fround(value), LARGEST_FLOAT);
    const normal = Number.isFinite(single) && Math.abs(single) >= SMALLEST_FLOAT;
    this.#put(this.#paint('number', fixed(normal ? single : 0)));
  }

  string(value: string): void {
    this.#put(this.#paint('string', this.#quote(value)));
  }

  /** Text that looks like a number or a boolean becomes one. */
  guess(value: string | null): void {
    if (value === null) this.literal(null);
    else if (value === 'true' || value === 'false') this.literal(value === 'true');
    else if (/^\s*[+-]?\d{1,15}$/.test(value)) this.integer(Number(value));
    else if (/^\s*[+-]?\d{1,19}$/.test(value) && BigInt.asIntN(64, BigInt(value)) === BigInt(value))
      this.integer(BigInt(value));
    else if (value.length < 96 && /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(value))
      this.float(Number(value));
    else this.string(value);
  }

  #put(token: string, comma = this.style.spa ? '' : ','): void {
    const { raw, indent } = this.style;
    const gap =
      this.#gap ??
      (this.#inline
        ? ' '
        : raw
          ? ''
          : (this.#breaks[this.#depth] ??= '\n'.padEnd(1 + indent * this.#depth)));
    this.#text += this.#comma + gap + token;
    this.#comma = comma;
    this.#gap = undefined;
  }

  #paint(kind: keyof typeof COLORS, token: string): string {
    return this.style.color ? paint(kind, token) : token;
  }

  #quote(value: string): string {
    if (this.style.spa && /^[^\0- "\\'=:,{}[\]()#\x7f-\uffff]+$/.test(value)) return value;
    if (/^[ !#-[\]-~]*$/.test(value)) return `"${value}"`;
    return quoteJson(value);
  }
}
