// Properties whose value is a Struct with a layout of its own.
import type { Pod } from '../pod/pod.js';
import { all, arrayOf, int, mapped, string, type Field, type ValueOf } from './fields.js';

const struct: Field<Pod[]> = {
  encode: (fields) => ({ type: 'Struct', fields }),
  decode: (pod) => (pod.type === 'Struct' ? pod.fields : undefined),
};

const pairsOf = (fields: Pod[]): [Pod, Pod][] =>
  Array.from({ length: fields.length >> 1 }, (_, i) => [fields[2 * i], fields[2 * i + 1]]);

function decodeEntries<Value>(
  fields: Pod[],
  value: Field<Value>,
): Record<string, Value> | undefined {
  const pairs = pairsOf(fields);
  const keys = all(pairs.map(([key]) => string.decode(key)));
  const values = all(pairs.map(([, pod]) => value.decode(pod)));
  return keys && values && Object.fromEntries(keys.map((key, i) => [key, values[i]]));
}

function encodeEntries<Value>(entries: Record<string, Value>, value: Field<Value>): Pod[] {
  return Object.entries(entries).flatMap(([key, item]) => [string.encode(key), value.encode(item)]);
}

/** A count, and that many pairs of strings. */
export const dictionary = mapped<Pod[], Record<string, string>>(
  struct,
  (fields) => decodeEntries(fields.slice(1), string),
  (entries) => [int.encode(Object.keys(entries).length), ...encodeEntries(entries, string)],
);

/** The value of a control that a node names itself. */
export type ControlValue = boolean | number | bigint | string | Pod;

const control: Field<ControlValue> = {
  encode(value) {
    if (typeof value === 'number') return { type: (value | 0) === value ? 'Int' : 'Float', value };
    if (typeof value === 'bigint') return { type: 'Long', value };
    if (typeof value === 'boolean') return { type: 'Bool', value };
    return typeof value === 'string' ? { type: 'String', value } : value;
  },
  decode: (pod) => ('value' in pod && typeof pod.value !== 'object' ? pod.value : pod),
};

export const controls = mapped<Pod[], Record<string, ControlValue>>(
  struct,
  (fields) => decodeEntries(fields, control),
  (entries) => encodeEntries(entries, control),
);

export const labels = mapped<Pod[], { value: ControlValue; label: string }[]>(
  struct,
  (fields) =>
    all(
      pairsOf(fields).map(([value, label]) =>
        label.type === 'String' ? { value: control.decode(value)!, label: label.value } : undefined,
      ),
    ),
  (list) => list.flatMap(({ value, label }) => [control.encode(value), string.encode(label)]),
);

/** Fields by position. Older daemons leave out those at the end. */
export function tuple<Shape extends Record<string, Field<unknown>>>(
  shape: Shape,
): Field<{ [Name in keyof Shape]?: ValueOf<Shape[Name]> }> {
  type Values = { [Name in keyof Shape]?: ValueOf<Shape[Name]> };
  const entries = Object.entries(shape);
  return mapped<Pod[], Values>(
    struct,
    (fields) =>
      Object.fromEntries(
        entries.slice(0, fields.length).map(([name, field], i) => [name, field.decode(fields[i])]),
      ) as Values,
    (values) => {
      const count = entries.findLastIndex(([name]) => values[name] !== undefined) + 1;
      return entries
        .slice(0, count)
        .map(([name, field]): Pod =>
          values[name] === undefined ? { type: 'None', value: null } : field.encode(values[name]),
        );
    },
  );
}

const profileClass = tuple({
  mediaClass: string,
  count: int,
  devicesKey: string,
  devices: arrayOf('Int', int),
});

export const profileClasses = mapped<Pod[], ValueOf<typeof profileClass>[]>(
  struct,
  (fields) =>
    all(fields.filter(({ type }) => type !== 'Int').map((pod) => profileClass.decode(pod))),
  (classes) => [int.encode(classes.length), ...classes.map((entry) => profileClass.encode(entry))],
);
