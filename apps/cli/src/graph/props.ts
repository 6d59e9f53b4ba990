import { parseSpaJson, type SpaJson } from '@pipewire-ts/spa-pod';

export type JsonObject = Record<string, SpaJson>;

export const isObject = (value: SpaJson): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export function parseObject(source: string): JsonObject {
  const value = parseSpaJson(source);
  if (isObject(value)) return value;
  throw new Error(`Expected { key = value ... }, got '${source}'.`);
}

/** Reads `{ key = value ... }`. Lists and objects among the values become JSON text. */
export function parseProps(source = ''): Record<string, string> {
  return Object.fromEntries(
    Object.entries(parseObject(source))
      .filter(([, value]) => value !== null)
      .map(([key, value]) => [key, typeof value === 'string' ? value : JSON.stringify(value)]),
  );
}
