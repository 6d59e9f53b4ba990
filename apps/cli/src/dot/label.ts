import type { Props } from '@pipewire-ts/client';
import { plain } from '../report.js';

const MAX_LENGTH = 128;
/** Graphviz reads entities, as well as backslashes, in every label. */
const ESCAPES = new Map([
  ['"', '\\"'],
  ['\\', '\\\\'],
  ['&', '&amp;'],
]);

export type Fields = Record<string, string | number | undefined>;

/** Any text as a part of a label, cut where pw-dot cuts it. */
export function escaped(text: string): string {
  let result = '';
  // XML has no way to write these.
  for (const character of plain(text).replace(/[\p{Cs}\ufffe\uffff]/gu, '\ufffd')) {
    result += ESCAPES.get(character) ?? character;
    if (result.length >= MAX_LENGTH) return `${result}...`;
  }
  return result;
}

function lines(fields: Fields, bullet = ''): string {
  return Object.entries(fields)
    .map(([key, value]) => `${bullet}${escaped(key)}: ${escaped(String(value ?? '(null)'))}\\l`)
    .join('');
}

/** A label attribute with a left-aligned line for each field, and for each property. */
export function label(fields: Fields, props?: Props): string {
  const detail = props ? `properties:\\l${lines(props, '- ') || '- none\\l'}` : '';
  return `label="${lines(fields)}${detail}"`;
}
