import { CONTROL_CODES, unicodeEscape } from '../control-codes.js';
import { PipeWireError } from '../errors.js';
import { MAX_JSON_DEPTH, wordValue, type SpaJson } from './value.js';

/** A quoted string in which no control code is left for a terminal to act on. */
export function escapeText(text: string): string {
  return JSON.stringify(text)
    .replace(CONTROL_CODES, unicodeEscape)
    .replaceAll('\ufffd', unicodeEscape);
}

const word = (text: string): string =>
  /^[A-Za-z_][\w./-]*$/.test(text) && wordValue(text) === text ? text : escapeText(text);

/**
 * Writes a value in the relaxed syntax of `pipewire.conf`, on one line unless `indent` is above 0.
 * @throws `ERR_INVALID_ARGUMENT` for what JSON cannot hold, or nesting deeper than 512.
 */
export function stringifySpaJson(
  value: SpaJson,
  {
    indent = 0,
  }: {
    /** The spaces for each level of nesting. With 0, the default, all is on one line. */
    indent?: number;
  } = {},
): string {
  const lineAt = (depth: number): string => (indent > 0 ? `\n${' '.repeat(indent * depth)}` : ' ');
  const write = (item: SpaJson, depth: number): string => {
    if (typeof item === 'string') return word(item);
    if (item === null || typeof item === 'boolean') return String(item);
    if (typeof item === 'number' && Number.isFinite(item)) return String(item);
    if (typeof item !== 'object' || depth >= MAX_JSON_DEPTH) {
      const what =
        typeof item === 'object' ? `nesting deeper than ${MAX_JSON_DEPTH}` : String(item);
      throw new PipeWireError('ERR_INVALID_ARGUMENT', `SPA-JSON cannot hold ${what}.`);
    }
    const [open, close] = Array.isArray(item) ? '[]' : '{}';
    const parts = Array.isArray(item)
      ? item.map((part) => write(part, depth + 1))
      : Object.entries(item).map(([key, part]) => `${word(key)} = ${write(part, depth + 1)}`);
    return `${open}${parts.map((part) => lineAt(depth + 1) + part).join('')}${parts.length > 0 ? lineAt(depth) : ' '}${close}`;
  };
  return write(value, 0);
}
