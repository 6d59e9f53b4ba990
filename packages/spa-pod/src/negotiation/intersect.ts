import { PodError } from '../errors.js';
import { alternativesOf, choiceOf, type Alternatives } from '../pod/alternatives.js';
import type { Pod } from '../pod/pod.js';
import { compareValues, sameShape } from './compare.js';

/** Matching two lists takes the product of their lengths. */
const MAX_ALTERNATIVES = 1024;

const isList = ({ kind }: Alternatives): boolean => kind === 'None' || kind === 'Enum';
const isSpan = ({ kind }: Alternatives): boolean => kind === 'Range' || kind === 'Step';
const equal = (a: Pod, b: Pod): boolean => compareValues(a, b) === 0;
const between = (value: Pod, min: Pod, max: Pod): boolean =>
  compareValues(value, min) >= 0 && compareValues(value, max) <= 0;

/** Undefined where a step has no meaning. */
function isMultiple(value: Pod, step: Pod): boolean | undefined {
  const divides = (a: number | bigint, b: number | bigint): boolean | undefined =>
    b < 1 ? undefined : BigInt(a) % BigInt(b) === 0n;
  if ((value.type === 'Int' || value.type === 'Long') && value.type === step.type)
    return divides(value.value, step.value);
  if (value.type !== 'Rectangle' || step.type !== 'Rectangle') return undefined;
  const sides = [
    divides(value.value.width, step.value.width),
    divides(value.value.height, step.value.height),
  ];
  return sides.includes(undefined) ? undefined : !sides.includes(false);
}

function spans({ items: [, min, max, step] }: Alternatives, value: Pod): boolean | undefined {
  return between(value, min, max) && (!step || isMultiple(value, step));
}

function allowsOwnDefault(side: Alternatives): boolean {
  const [preferred, ...rest] = side.items;
  if (side.kind === 'Enum') return rest.some((item) => equal(item, preferred));
  return isSpan(side) ? spans(side, preferred) !== false : typeof side.kind === 'string';
}

function listed(values: Pod[], preferred = values[0]): Pod | undefined {
  if (values.length === 0) return undefined;
  return values.length === 1
    ? choiceOf('None', [preferred])
    : choiceOf('Enum', [preferred, ...values]);
}

function listWithin(span: Alternatives, list: Alternatives, wish?: Pod): Pod | undefined {
  const verdicts = list.items.map((item) => spans(span, item));
  if (verdicts.includes(undefined)) return undefined;
  return listed(
    list.items.filter((_, i) => verdicts[i]),
    wish && list.items.find((item) => equal(item, wish)),
  );
}

function overlap(leader: Alternatives, other: Alternatives): Pod | undefined {
  const [[leading, minA, maxA], [following, minB, maxB]] = [leader.items, other.items];
  const min = compareValues(minA, minB) > 0 ? minA : minB;
  const max = compareValues(maxA, maxB) < 0 ? maxA : maxB;
  if (compareValues(min, max) > 0) return undefined;
  return choiceOf('Range', [
    [leading, following].find((value) => between(value, min, max)) ?? min,
    min,
    max,
  ]);
}

function commonFlags([a]: Pod[], [b]: Pod[]): Pod | undefined {
  if ((a.type !== 'Int' && a.type !== 'Long') || a.type !== b.type) return undefined;
  const bits = BigInt(a.value) & BigInt(b.value);
  if (bits === 0n) return undefined;
  return choiceOf('Flags', [
    a.type === 'Int' ? { type: 'Int', value: Number(bits) } : { type: 'Long', value: bits },
  ]);
}

/** The values that two properties both allow, as a choice; undefined if there are none. */
export function intersect(value: Pod, filter: Pod): Pod | undefined {
  const sides = [alternativesOf(filter), alternativesOf(value)];
  if (sides.some(({ items }) => items.length > MAX_ALTERNATIVES))
    throw new PodError(`A choice to filter has at most ${MAX_ALTERNATIVES} values.`);
  if (
    sides.some(({ items }) => items.length === 0) ||
    !sameShape(sides[0].items[0], sides[1].items[0])
  )
    return undefined;
  // The filter's preferences win, unless it prefers what it does not allow.
  const [leader, other] = allowsOwnDefault(sides[0]) ? sides : sides.toReversed();

  if (isList(leader) && isList(other))
    return listed(
      leader.items.flatMap((item) => other.items.filter((candidate) => equal(candidate, item))),
    );
  if (isList(leader) && isSpan(other)) return listWithin(other, leader);
  if (isSpan(leader) && isList(other)) {
    const [preferred, min, max] = leader.items;
    return listWithin(leader, other, between(preferred, min, max) ? preferred : undefined);
  }
  if (sides.every(isSpan)) return overlap(leader, other);
  return sides.every(({ kind }) => kind === 'Flags' || kind === 'None')
    ? commonFlags(leader.items, other.items)
    : undefined;
}
