import { PodError } from '../errors.js';
import { alternativesOf } from '../pod/alternatives.js';
import { encodePod } from '../pod/encode.js';
import type { ObjectPod, Pod, PodProperty } from '../pod/pod.js';
import { idOf } from './enums.js';
import type { Field, ValueOf } from './fields.js';
import { PROPERTY_FLAGS } from './spa-types.js';

/** A flag on a param's property. */
export type PropertyFlag = keyof typeof PROPERTY_FLAGS;

/** A property's key and form. A `'list'` property can occur many times, and is read as an array. */
export type Keys = Record<string, readonly [key: number, field: Field<unknown>, occurs?: 'list']>;

/** The plain object that a table of keys describes. */
export type Described<Table extends Keys> = {
  -readonly [Name in keyof Table]?: Table[Name][2] extends 'list'
    ? ValueOf<Table[Name][1]>[]
    : ValueOf<Table[Name][1]>;
} & {
  /** The flags of the properties that have any. */
  propertyFlags?: { [Name in keyof Table]?: (PropertyFlag | number)[] };
  /** Properties with a key or a form that this release does not know. They encode as they came. */
  otherProperties?: PodProperty[];
};

/** Converts between one type of object POD and its plain object. */
export interface ObjectType<Value> {
  /** SPA's number for the type, which is `objectType` in its PODs. */
  typeId: number;
  /** The type's name in errors and in printed PODs. */
  name: string;
  /** Every known key, for printing. */
  keys: Keys[];
  /** `id` says which param the POD is. Throws a `PodError` that names a wrong property. */
  encode(value: Value, id: number): ObjectPod;
  /** Keeps the properties that it does not know in `otherProperties`. */
  decode(pod: ObjectPod): Value;
}

function flagNames(flags: number): (PropertyFlag | number)[] {
  const known = (Object.keys(PROPERTY_FLAGS) as PropertyFlag[]).filter(
    (name) => flags & PROPERTY_FLAGS[name],
  );
  const rest = known.reduce((left, name) => left - PROPERTY_FLAGS[name], flags);
  return rest ? [...known, rest] : known;
}

/** Negotiation wraps even a single value in a choice. */
export function unwrapped(pod: Pod): Pod {
  const { kind, items } = alternativesOf(pod);
  return (kind === 'None' && items[0]) || pod;
}

export function objectType<const Table extends Keys>(
  typeId: number,
  name: string,
  keys: Table,
  defaultFlags: Partial<Record<keyof Table, PropertyFlag[]>> = {},
): ObjectType<Described<Table>> {
  const namesByKey = new Map(Object.entries(keys).map(([property, [key]]) => [key, property]));
  return {
    typeId,
    name,
    keys: [keys],
    encode({ propertyFlags, otherProperties = [], ...values }, id) {
      const properties = Object.entries<unknown>(values).flatMap(([property, value]) => {
        if (!Object.hasOwn(keys, property))
          throw new PodError(
            `${name} has no property '${property}'. It has: ${Object.keys(keys).join(', ')}.`,
          );
        if (value === undefined) return [];
        const [key, field, occurs] = keys[property];
        try {
          const wanted: (PropertyFlag | number)[] =
            propertyFlags?.[property] ?? defaultFlags[property] ?? [];
          const flags =
            wanted.reduce<number>((sum, flag) => sum | idOf(PROPERTY_FLAGS, flag), 0) >>> 0;
          const pods = (occurs ? (value as unknown[]) : [value]).map((item) => field.encode(item));
          // A wrong value is found here, where the property can be named.
          pods.forEach((pod) => encodePod(pod));
          return pods.map((pod): PodProperty => ({ key, ...(flags ? { flags } : {}), value: pod }));
        } catch (error) {
          throw new PodError(`${name}.${property}: ${(error as Error).message}`);
        }
      });
      // Some readers expect the media type first.
      properties.sort((a, b) => a.key - b.key);
      return {
        type: 'Object',
        objectType: typeId,
        id,
        properties: [...properties, ...otherProperties],
      };
    },
    decode(pod) {
      const values: Record<string, unknown> = {};
      const propertyFlags: Record<string, unknown> = {};
      const otherProperties: PodProperty[] = [];
      for (const entry of pod.properties) {
        const property = namesByKey.get(entry.key);
        const value = property && keys[property][1].decode(unwrapped(entry.value));
        if (!property || value === undefined || (property in values && !keys[property][2])) {
          otherProperties.push(entry);
          continue;
        }
        if (keys[property][2]) ((values[property] ??= []) as unknown[]).push(value);
        else values[property] = value;
        if (entry.flags) propertyFlags[property] = flagNames(entry.flags);
      }
      if (Object.keys(propertyFlags).length > 0) values.propertyFlags = propertyFlags;
      if (otherProperties.length > 0) values.otherProperties = otherProperties;
      return values as Described<Table>;
    },
  };
}

/** An object as the value of another's property. */
export function nested<Value>(type: ObjectType<Value>, id: number): Field<Value> {
  return {
    encode: (value) => type.encode(value, id),
    decode: (pod) =>
      pod.type === 'Object' && pod.objectType === type.typeId ? type.decode(pod) : undefined,
  };
}
