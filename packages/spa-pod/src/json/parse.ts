import { PipeWireError } from '../errors.js';
import { MAX_JSON_DEPTH, wordValue, type SpaJson } from './value.js';

/** Text that is not SPA-JSON. The code is `ERR_INVALID_JSON`. */
export class SpaJsonError extends PipeWireError {
  override name = 'SpaJsonError';

  /** The message is `problem`, followed by the line and the column. */
  constructor(
    problem: string,
    /** The line of the problem, counted from 1. */
    readonly line: number,
    /** The column of the problem, counted from 1 in UTF-16 code units. */
    readonly column: number,
  ) {
    super('ERR_INVALID_JSON', `${problem} at line ${line}, column ${column}.`);
  }
}

function errorAt(text: string, at: number, problem: string): SpaJsonError {
  const lines = text.slice(0, at).split(/\r\n?|\n/);
  return new SpaJsonError(problem, lines.length, lines.at(-1)!.length + 1);
}

function decodeText(bytes: Uint8Array): string {
  // Without a byte-order mark, UTF-16 shows in the zero half of its first character.
  const [a, b] = bytes;
  const encoding =
    (a === 0xff && b === 0xfe) || (a > 0 && b === 0)
      ? 'utf-16le'
      : (a === 0xfe && b === 0xff) || (a === 0 && b > 0)
        ? 'utf-16be'
        : 'utf-8';
  return new TextDecoder(encoding).decode(bytes);
}

/**
 * Reads JSON or the relaxed form in `pipewire.conf`: `#` comments, words without quotes, `=` or
 * nothing for `:`, no commas, and no braces around the whole. Bytes may be UTF-8 or UTF-16.
 * @throws {@link SpaJsonError} with the line and column, also for nesting deeper than 512.
 * @example
 * ```ts
 * parseSpaJson('node.name = speakers audio.position = [ FL FR ]');
 * // { 'node.name': 'speakers', 'audio.position': ['FL', 'FR'] }
 * ```
 */
export function parseSpaJson(source: string | Uint8Array): SpaJson {
  if (typeof source === 'string')
    return new Parser(source.replace(/^\ufeff/, ''), false).document();
  if (!(source instanceof Uint8Array))
    throw new PipeWireError(
      'ERR_INVALID_ARGUMENT',
      `Expected text or bytes, got ${typeof source}.`,
    );
  return new Parser(decodeText(source), true).document();
}

const ESCAPES: Record<string, string> = {
  '"': '"',
  '\\': '\\',
  '/': '/',
  b: '\b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
};
const BLANK = /[\0\t\n\r ,]+|#[^\r\n]*/y;
const WORD = /[!$-+\--9;<>-[^-|~]+/y;
const PLAIN_TEXT = /[ !#-[\]-\uffff]+/y;
const ESCAPE = /\\(u[\da-fA-F]{4}|["\\/bfnrt])/y;

class Parser {
  #at = 0;

  constructor(
    private readonly text: string,
    private readonly decoded: boolean,
  ) {}

  document(): SpaJson {
    const first = this.#peek();
    if (first === undefined) return {};
    const value = this.#value(0);
    if (this.#peek() === undefined) return value;
    if (first === '{' || first === '[') this.#fail('Expected the end');
    this.#at = 0;
    return this.#members(undefined, 1);
  }

  #value(depth: number): SpaJson {
    const next = this.#peek();
    if (next === '"') return this.#string();
    if (next !== '{' && next !== '[') return wordValue(this.#word('a value'));
    if (depth >= MAX_JSON_DEPTH) this.#fail(`Nesting is deeper than ${MAX_JSON_DEPTH}`);
    this.#at++;
    if (next === '{') return this.#members('}', depth + 1);
    const items: SpaJson[] = [];
    while (!this.#closes(']')) items.push(this.#value(depth + 1));
    return items;
  }

  #members(closer: '}' | undefined, depth: number): SpaJson {
    const entries: [string, SpaJson][] = [];
    while (!this.#closes(closer)) {
      if ('{['.includes(this.#peek()!)) this.#fail('Expected a key');
      const key = this.#peek() === '"' ? this.#string() : this.#word('a key');
      while (this.#peek() === ':' || this.#peek() === '=') this.#at++;
      entries.push([key, this.#value(depth)]);
    }
    // Unlike assignment, this makes __proto__ an ordinary key.
    return Object.fromEntries(entries);
  }

  #closes(closer: string | undefined): boolean {
    const next = this.#peek();
    if (next === undefined && closer) this.#fail(`Expected ${closer}`);
    if (next === closer) this.#at++;
    return next === closer;
  }

  #word(expected: string): string {
    const word = this.#take(WORD) ?? this.#fail(`Expected ${expected}`);
    if (/[\\\x7f-\uffff]/.test(this.text[this.#at] ?? ''))
      this.#fail('Text with this character needs quotes');
    return word;
  }

  #string(): string {
    let result = '';
    for (this.#at++; this.text[this.#at] !== '"';) {
      const plain = this.#take(PLAIN_TEXT);
      const damaged = this.decoded && plain ? plain.indexOf('\ufffd') : -1;
      if (damaged >= 0)
        throw errorAt(
          this.text,
          this.#at - plain!.length + damaged,
          'The text is neither UTF-8 nor UTF-16',
        );
      const escape = plain
        ? ''
        : (this.#take(ESCAPE) ??
          this.#fail(this.text[this.#at] === '\\' ? 'Unknown escape' : 'Expected a closing quote'));
      result += plain ?? ESCAPES[escape[1]] ?? String.fromCharCode(parseInt(escape.slice(2), 16));
    }
    this.#at++;
    return result;
  }

  #peek(): string | undefined {
    while (this.#take(BLANK));
    return this.text[this.#at];
  }

  #take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    const found = pattern.exec(this.text)?.[0];
    this.#at += found?.length ?? 0;
    return found;
  }

  #fail(problem: string): never {
    throw errorAt(this.text, this.#at, problem);
  }
}
