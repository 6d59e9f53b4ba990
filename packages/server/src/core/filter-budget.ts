import { encodePod, filterPod, type Pod } from '@pipewire-ts/spa-pod';
import { Refusal } from './refusal.js';

/** Comparisons of two values, in one call and in all. The result of a call can have as many values. */
const [MOST_PER_CALL, MOST] = [1 << 18, 1 << 22];
/** What a call costs besides, in the same unit. */
const CALL_COST = 32;

interface Shape {
  words: number;
  /** How many values each property offers. */
  counts: [key: number, count: number][];
  byKey: Map<number, number>;
}

function countOf(value: Pod): number {
  if (value.type === 'Choice') return value.values.length;
  return value.type === 'Raw' ? Math.ceil(value.body.length / 4) : 1;
}

/** Filters params for one request, whose time and memory grow with the product of their sizes. */
export class FilterBudget {
  readonly #shapes = new Map<Pod, Shape>();
  #spent = 0;

  /** As `filterPod`. @throws `E2BIG` before a call that would take too long. */
  filter(pod: Pod, filter: Pod): Pod | undefined {
    const [ours, theirs] = [this.#shapeOf(pod), this.#shapeOf(filter)];
    const comparisons = ours.counts.reduce(
      (sum, [key, count]) => sum + count * (theirs.byKey.get(key) ?? 0),
      0,
    );
    this.#spent += CALL_COST + ours.words + theirs.words + comparisons;
    if (comparisons > MOST_PER_CALL || this.#spent > MOST)
      throw new Refusal('E2BIG', 'too many params to compare');
    return filterPod(pod, filter);
  }

  #shapeOf(pod: Pod): Shape {
    let shape = this.#shapes.get(pod);
    if (!shape) {
      const properties = pod.type === 'Object' ? pod.properties : [];
      const counts = properties.map(({ key, value }): [number, number] => [key, countOf(value)]);
      shape = { words: encodePod(pod).length >> 3, counts, byKey: new Map(counts) };
      this.#shapes.set(pod, shape);
    }
    return shape;
  }
}
