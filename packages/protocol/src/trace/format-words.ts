// Formats and other params in a few words, and what keeps two lists of formats apart.
import {
  decodeParam,
  filterPod,
  isChoice,
  podKeys,
  type ObjectPod,
  type ParamName,
  type Pod,
} from '@pipewire-ts/spa-pod';
import { cut } from './log.js';

/** Comparing costs the product of both lists' lengths. */
const MAX_COMPARED = 64;

function valueInWords(value: unknown): string {
  if (typeof value !== 'object' || value === null) return String(value);
  if (isChoice(value)) {
    if ('min' in value) return `${valueInWords(value.min)} to ${valueInWords(value.max)}`;
    const values = 'values' in value ? value.values : [value.default];
    return [...new Set(values.map(valueInWords))].join('|');
  }
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  if (Array.isArray(value)) return value.map(valueInWords).join(' ');
  if ('width' in value && 'height' in value)
    return `${Number(value.width)}x${Number(value.height)}`;
  if ('num' in value && 'denom' in value) return `${Number(value.num)}/${Number(value.denom)}`;
  const { mediaType, mediaSubtype, ...rest } = value as Record<string, unknown>;
  const media = mediaType ? [[mediaType, mediaSubtype].map(valueInWords).join('/')] : [];
  const details = Object.entries(rest).map(
    ([key, each]) => `${key} ${cut(valueInWords(each), 200)}`,
  );
  return [...media, ...details].join(', ');
}

/** Such as `audio/raw, format S16|F32, rate 8000 to 96000`. */
export function paramInWords(name: ParamName, pod: Pod): string {
  try {
    return valueInWords(decodeParam(name, pod));
  } catch {
    return `a malformed ${name}`;
  }
}

/** The names of the properties for which two formats allow no value in common. */
function conflictsOf(first: ObjectPod, second: ObjectPod): string[] {
  const only = (pod: ObjectPod, wanted: number): ObjectPod => ({
    ...pod,
    properties: pod.properties.filter(({ key }) => key === wanted),
  });
  const keys = new Set([...first.properties, ...second.properties].map(({ key }) => key));
  const names = podKeys(first.objectType);
  return [...keys]
    .slice(0, MAX_COMPARED)
    .filter((key) => !filterPod(only(first, key), only(second, key)))
    .map((key) => names.get(key)?.name ?? `key ${key}`);
}

/** The properties in which the closest two formats conflict. Empty if two of them fit. */
export function fewestConflicts(first: ObjectPod[], second: ObjectPod[]): string[] {
  // Other properties cannot be compared across kinds of media, so such a pair is never the closest.
  const distance = (conflicts: string[]): number =>
    conflicts.length + (conflicts.some((name) => name.startsWith('media')) ? MAX_COMPARED : 0);
  const pairs = first
    .slice(0, MAX_COMPARED)
    .flatMap((one) => second.slice(0, MAX_COMPARED).map((other) => conflictsOf(one, other)));
  return pairs.sort((a, b) => distance(a) - distance(b))[0] ?? [];
}
