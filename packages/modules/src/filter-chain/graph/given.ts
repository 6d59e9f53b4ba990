import { parseSpaJson } from '@pipewire-ts/spa-pod';
import { Place } from '../place.js';
import type { FilterGraph } from './types.js';

const MAX_DEPTH = 64;

/** A `filter.graph` as it is now. Later changes to the caller's value do not reach the result. */
export function graphPlace(given: FilterGraph | string): Place {
  const value = typeof given === 'string' ? parseSpaJson(given) : given;
  return new Place(snapshot(value, 'filter.graph', 0), 'filter.graph');
}

// structuredClone would refuse a URL, and drop how the text wrote its numbers.
function snapshot(value: unknown, path: string, depth: number): unknown {
  if (typeof value === 'number' && !Number.isFinite(value))
    throw new Place(value, path).expected('a finite number');
  if (typeof value !== 'object' || value === null) return value;
  if (depth > MAX_DEPTH)
    throw new Place(value, path).error(
      `The value contains itself, or nests deeper than ${MAX_DEPTH}.`,
    );
  if (value instanceof URL) return new URL(value);
  if (Array.isArray(value))
    return Array.from(value, (item, index) => snapshot(item, `${path}[${index}]`, depth + 1));
  if (value instanceof Float32Array) return value.slice();
  if (Object.prototype.toString.call(value) !== '[object Object]') return value;
  const properties: PropertyDescriptorMap = Object.getOwnPropertyDescriptors(value);
  for (const [key, member] of Object.entries(value))
    properties[key] = { value: snapshot(member, `${path}.${key}`, depth + 1), enumerable: true };
  return Object.defineProperties({}, properties);
}
