/** What SPA-JSON can hold. */
export type SpaJson = null | boolean | number | string | SpaJson[] | { [key: string]: SpaJson };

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
