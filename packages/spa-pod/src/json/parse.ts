import { PipeWireError } from '../errors.js';
import { foreignSyntaxIn, type WordPlace } from './foreign-syntax.js';
import { objectOf, type SpaJsonMember } from './members.js';
import { MAX_JSON_DEPTH, wordValue, type SpaJson, type SpaJsonOutline } from './value.js';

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

/** Tells how a file's bytes are to be read. */
export function encodingOf([a, b]: Uint8Array):
  'UTF-8' | 'UTF-8 with BOM' | 'UTF-16LE' | 'UTF-16BE' {
  // Without a byte-order mark, UTF-16 shows in the zero half of its first character.
  if ((a === 0xff && b === 0xfe) || (a > 0 && b === 0)) return 'UTF-16LE';
  if ((a === 0xfe && b === 0xff) || (a === 0 && b > 0)) return 'UTF-16BE';
  return a === 0xef && b === 0xbb ? 'UTF-8 with BOM' : 'UTF-8';
}

const decodeText = (bytes: Uint8Array): string =>
  new TextDecoder(encodingOf(bytes).split(' ')[0]).decode(bytes);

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

/**
 * Parses a file as {@link parseSpaJson} does, and keeps the text and the line of each value.
 * `foreignSyntax` is the first word that was probably meant as a comment, a quote or a separator.
 */
export function outlineSpaJson(bytes: Uint8Array): {
  outline: SpaJsonOutline;
  foreignSyntax?: SpaJsonError;
} {
  const text = decodeText(bytes);
  const found: SpaJsonOutline[] = [];
  const parser = new Parser(text, true, found);
  const value = parser.document();
  // Without braces around the whole, the members are all that was found.
  const whole = found.length === 1 && found[0].key === undefined;
  const outline = whole ? found[0] : { value, text, line: 1, parts: found };
  return { outline, foreignSyntax: parser.foreignSyntax() };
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
const BLANK_STARTS = [...'\0\t\n\r ,#'];
const WORD = /[!$-+\--9;<>-[^-|~]+/y;
const PLAIN_TEXT = /[ !#-[\]-\uffff]+/y;
const ESCAPE = /\\(u[\da-fA-F]{4}|["\\/bfnrt])/y;

class Parser {
  #at = 0;
  /** The last place whose line was asked for. */
  #counted = { at: 0, line: 1 };
  #foreign?: { at: number; problem: string };

  constructor(
    private readonly text: string,
    private readonly decoded: boolean,
    /** Receives the outlines of the values at the current depth, if outlines are wanted. */
    private outlines?: SpaJsonOutline[],
  ) {}

  foreignSyntax(): SpaJsonError | undefined {
    return this.#foreign && errorAt(this.text, this.#foreign.at, this.#foreign.problem);
  }

  document(): SpaJson {
    const first = this.#peek();
    if (first === undefined) return {};
    const value = this.#value(0);
    if (this.#peek() === undefined) return value;
    if (first === '{' || first === '[') this.#fail('Expected the end');
    this.#at = 0;
    this.outlines?.pop();
    return this.#members(undefined, 1);
  }

  #value(depth: number, member?: { key: string; at: number; assigned: boolean }): SpaJson {
    const place = member?.assigned ? 'assigned' : 'other';
    const siblings = this.outlines;
    if (!siblings) return this.#read(depth, place);
    this.#peek();
    const [start, line] = [this.#at, this.#lineAt(member?.at ?? this.#at)];
    const parts = (this.outlines = []);
    const value = this.#read(depth, place);
    siblings.push({ key: member?.key, value, text: this.text.slice(start, this.#at), line, parts });
    this.outlines = siblings;
    return value;
  }

  /** `at` never decreases from one call to the next. */
  #lineAt(at: number): number {
    const breaks = this.text.slice(this.#counted.at, at).match(/\r\n?|\n/g)?.length ?? 0;
    this.#counted = { at, line: this.#counted.line + breaks };
    return this.#counted.line;
  }

  #read(depth: number, place: WordPlace): SpaJson {
    const next = this.#peek();
    if (next === '"') return this.#string();
    if (next !== '{' && next !== '[') return wordValue(this.#word(place));
    if (depth >= MAX_JSON_DEPTH) this.#fail(`Nesting is deeper than ${MAX_JSON_DEPTH}`);
    this.#at++;
    if (next === '{') return this.#members('}', depth + 1);
    const items: SpaJson[] = [];
    while (!this.#closes(']')) items.push(this.#value(depth + 1));
    return items;
  }

  #members(closer: '}' | undefined, depth: number): SpaJson {
    const members: SpaJsonMember[] = [];
    while (!this.#closes(closer)) {
      if ('{['.includes(this.#peek()!)) this.#fail('Expected a key');
      const at = this.#at;
      const key = this.#peek() === '"' ? this.#string() : this.#word('key');
      const assigned = this.#peek() === ':' || this.#peek() === '=';
      while (this.#peek() === ':' || this.#peek() === '=') this.#at++;
      const start = this.#at;
      const value = this.#value(depth, { key, at, assigned });
      const numberText = typeof value === 'number' && this.text.slice(start, this.#at);
      const isRespelt = numberText && numberText !== String(value);
      members.push(isRespelt ? { key, value, numberText } : { key, value });
    }
    return objectOf(members) as SpaJson;
  }

  #closes(closer: string | undefined): boolean {
    const next = this.#peek();
    if (next === undefined && closer) this.#fail(`Expected ${closer}`);
    if (next === closer) this.#at++;
    return next === closer;
  }

  #word(place: WordPlace): string {
    const at = this.#at;
    const word = this.#take(WORD) ?? this.#fail(`Expected a ${place === 'key' ? 'key' : 'value'}`);
    const problem = this.#foreign ? undefined : foreignSyntaxIn(word, place);
    if (problem) this.#foreign = { at, problem };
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
    while (BLANK_STARTS.includes(this.text[this.#at]) && this.#take(BLANK));
    return this.text[this.#at];
  }

  #take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    const found = pattern.exec(this.text)?.[0];
    this.#at += found?.length ?? 0;
    return found;
  }

  #fail(problem: string): never {
    const cause = this.foreignSyntax();
    throw errorAt(this.text, this.#at, cause ? `${cause.message} ${problem}` : problem);
  }
}
