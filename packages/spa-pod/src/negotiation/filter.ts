import { all } from '../param/fields.js';
import { PROPERTY_FLAGS } from '../param/spa-types.js';
import { encodePod } from '../pod/encode.js';
import { TYPE_IDS, type ObjectPod, type Pod, type PodProperty } from '../pod/pod.js';
import { intersect } from './intersect.js';

const has = (property: PodProperty, flag: keyof typeof PROPERTY_FLAGS): boolean =>
  ((property.flags ?? 0) & PROPERTY_FLAGS[flag]) !== 0;

/**
 * What two PODs both allow, as PipeWire 1.6 negotiates it; undefined if there is nothing. The
 * filter's order and defaults win. A property on one side only is kept, unless it is marked `drop`,
 * or `mandatory`, which is a mismatch.
 * @throws {@link PodError} if a shared property offers more than 1024 values.
 * @example
 * ```ts
 * const ours = encodeParam('EnumFormat', { mediaType: 'audio', rate: range(48000, 8000, 96000) });
 * const theirs = encodeParam('EnumFormat', { mediaType: 'audio', rate: oneOf(192000, 44100) });
 * const shared = filterPod(ours, theirs);
 * if (shared) console.log(decodeParam('Format', fixatePod(shared))); // rate: 44100
 * ```
 */
export function filterPod(pod: Pod, filter: Pod): Pod | undefined {
  // Refuses what is no POD, or nests too deep.
  [pod, filter].forEach((side) => encodePod(side));
  return narrow(pod, filter);
}

function narrow(pod: Pod, filter: Pod): Pod | undefined {
  if (pod.type === 'Object' && filter.type === 'Object') return narrowObject(pod, filter);
  if (pod.type === 'Struct' && filter.type === 'Struct') {
    const fields = all(
      pod.fields.map((field, i) => (filter.fields[i] ? narrow(field, filter.fields[i]) : field)),
    );
    return fields && { type: 'Struct', fields };
  }
  const [ours, theirs] = [encodePod(pod), encodePod(filter)];
  return ours.length === theirs.length && ours.every((byte, i) => byte === theirs[i])
    ? pod
    : undefined;
}

function narrowObject(pod: ObjectPod, filter: ObjectPod): ObjectPod | undefined {
  const theirs = new Map(filter.properties.map((property) => [property.key, property]));
  const ourKeys = new Set(pod.properties.map(({ key }) => key));
  const alone = (property: PodProperty): (PodProperty | undefined)[] =>
    has(property, 'mandatory') ? [undefined] : has(property, 'drop') ? [] : [property];
  const merged = (ours: PodProperty): (PodProperty | undefined)[] => {
    const other = theirs.get(ours.key);
    if (!other) return alone(ours);
    const value = intersect(ours.value, other.value);
    const flags = ((ours.flags ?? 0) & (other.flags ?? 0)) >>> 0;
    return [value && { key: ours.key, ...(flags ? { flags } : {}), value }];
  };
  const properties = all([
    ...pod.properties.flatMap(merged),
    ...filter.properties.filter(({ key }) => !ourKeys.has(key)).flatMap(alone),
  ]);
  return properties && { ...pod, properties };
}

/** A copy of an object in which each choice has become its default, unless marked `dontFixate`. */
export function fixatePod(pod: Pod): Pod {
  if (pod.type !== 'Object') return pod;
  const fixed = (value: Pod): Pod => {
    if (value.type === 'Choice') return { ...value, kind: 'None' };
    return value.type === 'Raw' && value.typeId === TYPE_IDS.Choice
      ? { ...value, body: Uint8Array.from(value.body).fill(0, 0, 4) }
      : value;
  };
  return {
    ...pod,
    properties: pod.properties.map((property) =>
      has(property, 'dontFixate') ? property : { ...property, value: fixed(property.value) },
    ),
  };
}
