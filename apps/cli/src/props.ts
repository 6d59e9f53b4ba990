// Properties and other objects that the user types as SPA-JSON.
import type { Props } from '@pipewire-ts/client';
import { parseSpaJson, type SpaJson } from '@pipewire-ts/spa-pod';

export type JsonObject = Record<string, SpaJson>;

export const isObject = (value: SpaJson): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/**
 * Guides to PipeWire often write `[ key = value ]`, which the stock tools ignore without a word.
 * Spaces take the place of the brackets, so that an error keeps its column.
 */
function withoutBrackets(source: string): string {
  const text = source.trim();
  const holdsEntries = /[=:]/.test(text) || text.slice(1, -1).trim() === '';
  if (!text.startsWith('[') || !text.endsWith(']') || !holdsEntries) return source;
  return source.trimEnd().slice(0, -1).replace('[', ' ');
}

/** Reads `{ key = value ... }`, with square brackets or none too. `subject` starts an error's message. */
export function parseObject(subject: string, source: string): JsonObject {
  let value: SpaJson;
  try {
    value = parseSpaJson(withoutBrackets(source));
  } catch (cause) {
    throw new Error(`${subject}: ${(cause as Error).message}`, { cause });
  }
  if (isObject(value)) return value;
  throw new Error(`${subject} must be like '{ key = value }', but is '${source}'.`);
}

type Entry = [key: string, value: SpaJson];

const entriesOf = (subject: string, texts: string | string[] = []): Entry[] =>
  [texts].flat().flatMap((text) => Object.entries(parseObject(subject, text)));

/** A list or an object becomes JSON text. */
const toProps = (entries: Entry[]): Props =>
  Object.fromEntries(
    entries.map(([key, value]) => [key, typeof value === 'string' ? value : JSON.stringify(value)]),
  );

/** Lays the properties of each text over `defaults`. Null removes a property. */
export function parseProps(
  subject: string,
  texts?: string | string[],
  defaults: Props = {},
): Props {
  const merged = new Map([...Object.entries(defaults), ...entriesOf(subject, texts)]);
  return toProps([...merged].filter(([, value]) => value !== null));
}

/** Merges the properties of a stream. Null is text in these, so `node.name=null` gives that name. */
export const parseStreamProps = (flag: string, texts?: string[]): Props =>
  toProps(entriesOf(flag, texts));
