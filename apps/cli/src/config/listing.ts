// Lays out the values of a configuration as pw-config does.
import type { SpaJsonOutline } from '@pipewire-ts/spa-pod';
import { paint } from '../graph/json-writer.js';
import { escapeForJson, quoteJson } from '../report.js';

type Value = SpaJsonOutline | string;

export type Listing = { members: [key: string, value: Value][] } | { items: Value[] };

export interface ListingStyle {
  newline: boolean;
  /** Rewrites lists and objects, which otherwise appear as the file has them. */
  recurse?: boolean;
  color: boolean;
}

const INDENT = '  ';
const NUMBER = /^[+-]?(0x[\da-f]+|(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?)$/i;

/** Keeps the lines and tabs of a file's text, and escapes what else a terminal would obey. */
const harmless = (text: string): string =>
  text.replace(/\r\n?/g, '\n').replace(/[^\t\n]+/g, escapeForJson);

export function formatListing(listing: Listing, { newline, recurse, color }: ListingStyle): string {
  const tint = (kind: Parameters<typeof paint>[0], text: string): string =>
    color ? paint(kind, text) : text;
  const gap = (depth: number): string => (newline ? `\n${INDENT.repeat(depth)}` : ' ');

  const word = (text: string): string => {
    if (['true', 'false', 'null'].includes(text)) return tint('literal', text);
    return NUMBER.test(text) ? tint('number', text) : tint('string', quoteJson(text));
  };

  const value = (part: Value, depth: number): string => {
    if (typeof part === 'string') return word(part);
    const { text, parts } = part;
    // A property is text whether or not it has quotes, but within a list or an object they count.
    if (text.startsWith('"'))
      return depth === 1 ? word(part.value as string) : tint('string', harmless(text));
    if (!/^[[{]/.test(text)) return word(text);
    if (!recurse) return tint('container', harmless(text));
    if (parts.length === 0) return text[0] + text.at(-1);
    if (Array.isArray(part.value)) return container({ items: parts }, depth);
    return container({ members: parts.map((member) => [member.key!, member]) }, depth);
  };

  const container = (content: Listing, depth: number): string => {
    const [open, close] = 'items' in content ? '[]' : '{}';
    const entries =
      'items' in content
        ? content.items.map((item) => value(item, depth + 1))
        : content.members.map(
            ([key, member]) => `${tint('key', quoteJson(key))}: ${value(member, depth + 1)}`,
          );
    return open + entries.map((entry) => gap(depth + 1) + entry).join(',') + gap(depth) + close;
  };

  return container(listing, 0);
}
