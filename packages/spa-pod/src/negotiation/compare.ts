import { PodError } from '../errors.js';
import { alternativesOf, bodyOf } from '../pod/alternatives.js';
import { MAX_POD_DEPTH, type Pod } from '../pod/pod.js';

type Order = -1 | 0 | 1;

const order = <Value>(a: Value, b: Value): Order => (a < b ? -1 : a > b ? 1 : 0);
const product = (a: number, b: number): bigint => BigInt(a) * BigInt(b);

export function sameShape(a: Pod, b: Pod): boolean {
  const [first, second] = [bodyOf(a), bodyOf(b)];
  return first.typeId === second.typeId && first.body.length === second.body.length;
}

/** Orders two PODs of one type and size. */
export function compareValues(a: Pod, b: Pod): Order {
  if (a.type === 'Rectangle' && b.type === 'Rectangle') {
    const [{ value: x }, { value: y }] = [a, b];
    return order(product(x.width, x.height), product(y.width, y.height)) || order(x.width, y.width);
  }
  if (a.type === 'Fraction' && b.type === 'Fraction')
    return order(product(a.value.num, b.value.denom), product(b.value.num, a.value.denom));
  if ('value' in a && 'value' in b && !['object', 'string'].includes(typeof a.value))
    return order(a.value, b.value);
  const [first, second] = [bodyOf(a).body, bodyOf(b).body];
  const at = first.findIndex((byte, i) => byte !== second[i]);
  return at < 0 ? 0 : order(first[at], second[at]);
}

/**
 * Orders two PODs: numbers and fractions by value, rectangles by area and then width, choices by
 * their defaults, structs field by field, and objects by key. Undefined if they cannot be
 * compared, as when their types or sizes differ.
 */
export function comparePods(a: Pod, b: Pod): -1 | 0 | 1 | undefined {
  return compareAt(a, b, 1);
}

function compareAt(left: Pod, right: Pod, depth: number): Order | undefined {
  if (depth > MAX_POD_DEPTH) throw new PodError(`PODs nest at most ${MAX_POD_DEPTH} deep.`);
  const [ours, theirs] = [alternativesOf(left).items, alternativesOf(right).items];
  if (ours.length === 0 || ours.length !== theirs.length) return undefined;
  const [a, b] = [ours[0], theirs[0]];
  if (a.type === 'Struct' && b.type === 'Struct') {
    for (const [i, field] of a.fields.entries()) {
      const result = b.fields[i] && compareAt(field, b.fields[i], depth + 1);
      if (result !== 0) return result;
    }
    return a.fields.length === b.fields.length ? 0 : undefined;
  }
  if (a.type === 'Object' && b.type === 'Object') {
    const others = new Map(b.properties.map(({ key, value }) => [key, value]));
    for (const { key, value } of a.properties) {
      const result = others.has(key) ? compareAt(value, others.get(key)!, depth + 1) : 1;
      if (result !== 0) return result;
    }
    return others.size > new Set(a.properties.map(({ key }) => key)).size ? -1 : 0;
  }
  // Arrays are only equal or not.
  if (a.type === 'Array' && b.type === 'Array')
    return sameShape(a, b) && compareValues(a, b) === 0 ? 0 : 1;
  return sameShape(a, b) ? compareValues(a, b) : undefined;
}
