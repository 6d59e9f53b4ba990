/** What SPA-JSON can hold. */
export type SpaJson = null | boolean | number | string | SpaJson[] | { [key: string]: SpaJson };

/** A value of a SPA-JSON file, with the way in which the file writes it. */
export interface SpaJsonOutline {
  /** The value's key, if the value is a member of an object. */
  key?: string;
  /** The parsed value. */
  value: SpaJson;
  /** The value as it is written, with its quotes or brackets, and the comments within it. */
  text: string;
  /** The line on which the key starts, or else the value, counted from 1. */
  line: number;
  /** The items of a list or the members of an object. A repeated key appears each time. */
  parts: SpaJsonOutline[];
}

/** How deep arrays and objects may nest. */
export const MAX_JSON_DEPTH = 512;

const LITERALS = new Map<string, SpaJson>([
  ['null', null],
  ['true', true],
  ['false', false],
]);

/** What an unquoted word stands for. One that a number would not keep, such as 007, stays text. */
export function wordValue(word: string): SpaJson {
  if (LITERALS.has(word)) return LITERALS.get(word)!;
  if (!/^[+-]?((0|[1-9]\d*)(\.\d*)?|\.\d+)([eE][+-]?\d+)?$/.test(word)) return word;
  const number = Number(word);
  return Number.isFinite(number) ? number : word;
}
