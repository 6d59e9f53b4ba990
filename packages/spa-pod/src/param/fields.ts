// How the values of params' properties map to PODs.
import { PodError } from '../errors.js';
import { alternativesOf, choiceOf } from '../pod/alternatives.js';
import type { Pod, PodValues, PodValueType } from '../pod/pod.js';
import { isChoice, type Choice } from './choice.js';
import { idOf, nameOf, type Names } from './enums.js';

/** Converts between the value of one property and its POD. */
export interface Field<Value> {
  /** The POD for a value. */
  encode(value: Value): Pod;
  /** Undefined for a POD of another form. */
  decode(pod: Pod): Value | undefined;
  /** For printing its Ids. */
  names?: Names<string>;
}

/** The type of the values that a field converts. */
export type ValueOf<Described> = Described extends Field<infer Value> ? Value : never;

export function plain<Type extends PodValueType>(type: Type): Field<PodValues[Type]> {
  return {
    encode: (value) => ({ type, value }) as Pod,
    decode: (pod) =>
      pod.type === type && 'value' in pod ? (pod.value as PodValues[Type]) : undefined,
  };
}

export const bool = plain('Bool');
export const id = plain('Id');
export const int = plain('Int');
export const long = plain('Long');
export const float = plain('Float');
export const double = plain('Double');
export const string = plain('String');
export const fraction = plain('Fraction');
export const rawPod: Field<Pod> = { encode: (pod) => pod, decode: (pod) => pod };

export function mapped<Inner, Outer>(
  field: Field<Inner>,
  toOuter: (value: Inner) => Outer | undefined,
  toInner: (value: Outer) => Inner,
): Field<Outer> {
  return {
    encode: (value) => field.encode(toInner(value)),
    decode(pod) {
      const value = field.decode(pod);
      return value === undefined ? undefined : toOuter(value);
    },
  };
}

/** Undefined if any of them is. */
export function all<Value>(values: (Value | undefined)[]): Value[] | undefined {
  return values.includes(undefined) ? undefined : (values as Value[]);
}

export function named<Name extends string>(names: Names<Name>): Field<Name | number> {
  return {
    ...mapped<number, Name | number>(
      id,
      (value) => nameOf(names, value),
      (name) => idOf(names, name),
    ),
    names,
  };
}

/** An Int with bit n set for the member numbered n. */
export function mask<Name extends string>(names: Names<Name>): Field<(Name | number)[]> {
  const bits = Array.from({ length: 32 }, (_, bit) => bit);
  return mapped(
    int,
    (value) => bits.filter((bit) => value & (1 << bit)).map((bit) => nameOf(names, bit)),
    (members) => members.reduce<number>((value, name) => value | (1 << idOf(names, name)), 0),
  );
}

export function arrayOf<Value>(
  itemType: 'Id' | 'Int' | 'Float',
  item: Field<Value>,
): Field<Value[]> {
  return {
    names: item.names,
    encode(values) {
      if (!Array.isArray(values)) throw new PodError(`Expected an array, got ${typeof values}.`);
      return {
        type: 'Array',
        itemType,
        values: values.map((value) => (item.encode(value) as { value: number }).value),
      };
    },
    decode: (pod) =>
      pod.type === 'Array' && pod.itemType === itemType
        ? all(pod.values.map((value) => item.decode({ type: itemType, value })))
        : undefined,
  };
}

/** A property that can be offered as a choice. */
export function negotiable<Value>(field: Field<Value>): Field<Value | Choice<Value>> {
  return {
    names: field.names,
    encode(value) {
      if (!isChoice(value)) return field.encode(value);
      const rest =
        value.choice === 'Enum'
          ? value.values
          : value.choice === 'Flags'
            ? []
            : [value.min, value.max, ...(value.choice === 'Step' ? [value.step] : [])];
      return choiceOf(
        value.choice,
        [value.default, ...rest].map((item) => field.encode(item)),
      );
    },
    decode(pod) {
      const { kind, items } = alternativesOf(pod);
      const values = all(items.map((item) => field.decode(item)));
      if (!values?.length) return undefined;
      const [preferred, min, max, step] = values;
      if (kind === 'Range') return { choice: kind, default: preferred, min, max };
      if (kind === 'Step') return { choice: kind, default: preferred, min, max, step };
      if (kind === 'Enum') return { choice: kind, default: preferred, values: values.slice(1) };
      if (kind === 'Flags') return { choice: kind, default: preferred };
      return kind === 'None' ? preferred : undefined;
    },
  };
}
