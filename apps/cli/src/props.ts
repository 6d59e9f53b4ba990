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

/**
 * Lays the properties of each text over `defaults`. Null removes a property, and a list or an object
 * becomes JSON text.
 */
export function parseProps(
  subject: string,
  texts: string | string[] = [],
  defaults: Props = {},
): Props {
  const changes = [texts].flat().flatMap((text) => Object.entries(parseObject(subject, text)));
  return Object.fromEntries(
    [...new Map([...Object.entries(defaults), ...changes])]
      .filter(([, value]) => value !== null)
      .map(([key, value]) => [key, typeof value === 'string' ? value : JSON.stringify(value)]),
  );
}
