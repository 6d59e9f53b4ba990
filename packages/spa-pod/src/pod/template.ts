import { PodError } from '../errors.js';
import type { ByteWriter } from './byte-writer.js';
import { encodePod, refuseRoom, rewoundWriter } from './encode.js';
import { padded, VALUE_SIZES, type Pod, type PodValueType } from './pod.js';
import { writeValue } from './write-value.js';

/** The place of one of a template's values, in bytes. */
interface Slot {
  at: number;
  type: PodValueType;
}

/**
 * Prepares to write many PODs that differ only in their values. That is quicker than to describe
 * each for {@link encodePodInto}.
 *
 * The function that it returns writes a POD like `example` to the start of `target`, and returns
 * the number of bytes. `values` replaces each `Bool`, `Id`, `Int`, `Long`, `Float`, `Double` and
 * `Fd`, in the order of `example`, and has two numbers for each `Rectangle` and `Fraction`. All else
 * stays as it is, such as keys, strings and the lengths of arrays.
 * @throws {@link PodError} if `example` is no POD. The function throws one for a wrong number of
 * values, a value that does not fit its type, or a target that `encodePodInto` would refuse.
 * @example
 * ```ts
 * const writeSize = podTemplate({ type: 'Rectangle', value: { width: 0, height: 0 } });
 * const buffer = new Uint8Array(64);
 * const length = writeSize([1280, 720], buffer);
 * ```
 */
export function podTemplate(
  example: Pod,
): (values: readonly (number | bigint | boolean)[], target: Uint8Array) => number {
  const bytes = encodePod(example);
  const { length } = bytes;
  const slots = slotsOf(example, new DataView(bytes.buffer));
  return (values, target) => {
    if (!Array.isArray(values) || values.length !== slots.length) refuseCount(slots, values);
    const out = rewoundWriter(target);
    if (target.length < length) refuseRoom(length, target);
    target.set(bytes);
    const { words } = out;
    for (let i = 0; i < slots.length; i++) {
      const { at, type } = slots[i];
      const value: unknown = values[i];
      // An Id and an Int have the same bits for these.
      if (
        typeof value === 'number' &&
        (value & 0x7fffffff) === value &&
        (type === 'Id' || type === 'Int')
      )
        words[at >> 2] = value;
      else writeSlot(out, slots[i], value, i);
    }
    return length;
  };
}

function refuseCount(slots: Slot[], values: unknown): never {
  const given = Array.isArray(values) ? values.length : typeof values;
  throw new PodError(`Expected an array of ${slots.length} values, got ${given}.`);
}

function writeSlot(out: ByteWriter, { at, type }: Slot, value: unknown, index: number): void {
  try {
    // A number in the place of a Bool means that the values are out of order.
    if (type === 'Bool' && typeof value !== 'boolean')
      throw new PodError(`Expected a boolean, got ${typeof value}.`);
    out.length = at;
    writeValue(out, type, value);
  } catch (error) {
    throw new PodError(`values[${index}]: ${(error as Error).message}`);
  }
}

function slotsOf(example: Pod, encoded: DataView): Slot[] {
  const slots: Slot[] = [];

  function addValues(type: PodValueType, start: number, count: number): void {
    if (type === 'Rectangle' || type === 'Fraction') return addValues('Id', start, 2 * count);
    const size = VALUE_SIZES[type];
    if (!size || type === 'Pointer') return;
    for (let i = 0; i < count; i++) slots.push({ at: start + i * size, type });
  }

  /** Returns where the POD ends. */
  function addPod(pod: Pod, start: number): number {
    const body = start + 8;
    if (pod.type === 'Object' || pod.type === 'Sequence') {
      let at = body + 8;
      for (const { value } of pod.type === 'Object' ? pod.properties : pod.controls)
        at = addPod(value, at + 8);
    } else if (pod.type === 'Struct') {
      let at = body;
      for (const field of pod.fields) at = addPod(field, at);
    } else if (pod.type === 'Array' || pod.type === 'Choice') {
      addValues(pod.itemType, body + (pod.type === 'Array' ? 8 : 16), pod.values.length);
    } else if (pod.type !== 'Raw') {
      addValues(pod.type, body, 1);
    }
    return body + padded(encoded.getUint32(start, true));
  }

  addPod(example, 0);
  return slots;
}
