import { PodError } from '../errors.js';
import {
  CHOICE_KINDS,
  MAX_POD_DEPTH,
  padded,
  TYPE_IDS,
  VALUE_SIZES,
  type ChoicePod,
  type Pod,
  type PodControl,
  type PodProperty,
  type PodItems,
  type ValuePod,
} from './pod.js';
import { bytesAt, readValue, valueTypeOf } from './read-value.js';

/**
 * Reads the POD at the start of `bytes`. The result shares no memory with `bytes`.
 * @throws {@link PodError} if the POD is cut short, malformed, or nested more than 64 deep.
 */
export function decodePod(bytes: Uint8Array): Pod {
  if (!(bytes instanceof Uint8Array)) throw new PodError('Expected a Uint8Array.');
  return readPod(new DataView(bytes.buffer, bytes.byteOffset, bytes.length), 0, bytes.length, 1);
}

function need(size: number, at: number, end: number): void {
  if (at + size > end) {
    throw new PodError(
      `A POD needs ${size} bytes at byte ${at}, but has ${Math.max(end - at, 0)}.`,
    );
  }
}

function readPod(view: DataView, at: number, limit: number, depth: number): Pod {
  if (depth > MAX_POD_DEPTH) throw new PodError(`PODs nest at most ${MAX_POD_DEPTH} deep.`);
  need(8, at, limit);
  const size = view.getUint32(at, true);
  const typeId = view.getUint32(at + 4, true);
  need(size, at + 8, limit);
  return (
    readBody(view, typeId, at + 8, at + 8 + size, depth + 1) ?? {
      type: 'Raw',
      typeId,
      body: bytesAt(view, at + 8, size).slice(),
    }
  );
}

function wordAt(view: DataView, at: number, end: number): number {
  need(4, at, end);
  return view.getUint32(at, true);
}

/** Where the POD after the one at `at` starts, once that one has been read. */
const after = (view: DataView, at: number): number => at + 8 + padded(view.getUint32(at, true));

function readBody(
  view: DataView,
  typeId: number,
  start: number,
  end: number,
  depth: number,
): Pod | undefined {
  switch (typeId) {
    case TYPE_IDS.Struct: {
      const fields: Pod[] = [];
      for (let at = start; at < end; at = after(view, at))
        fields.push(readPod(view, at, end, depth));
      return { type: 'Struct', fields };
    }
    case TYPE_IDS.Object: {
      const properties: PodProperty[] = [];
      for (let at = start + 8; at < end; at = after(view, at + 8)) {
        const value = readPod(view, at + 8, end, depth);
        const key = view.getUint32(at, true);
        const flags = view.getUint32(at + 4, true);
        properties.push(flags === 0 ? { key, value } : { key, flags, value });
      }
      return {
        type: 'Object',
        objectType: wordAt(view, start, end),
        id: wordAt(view, start + 4, end),
        properties,
      };
    }
    case TYPE_IDS.Sequence: {
      if (wordAt(view, start + 4, end) !== 0) return undefined;
      const controls: PodControl[] = [];
      for (let at = start + 8; at < end; at = after(view, at + 8)) {
        const value = readPod(view, at + 8, end, depth);
        controls.push({
          offset: view.getUint32(at, true),
          controlType: view.getUint32(at + 4, true),
          value,
        });
      }
      return { type: 'Sequence', unit: view.getUint32(start, true), controls };
    }
    case TYPE_IDS.Array: {
      const items = readItems(view, start, end);
      return items && ({ type: 'Array', itemType: items.itemType, values: items.values } as Pod);
    }
    case TYPE_IDS.Choice: {
      const items = readItems(view, start + 8, end);
      if (!items) return undefined;
      const id = view.getUint32(start, true);
      const flags = view.getUint32(start + 4, true);
      const { itemType, values } = items;
      const choice = {
        type: 'Choice',
        kind: CHOICE_KINDS[id] ?? id,
        itemType,
        values,
      } as ChoicePod;
      if (flags !== 0) choice.flags = flags;
      return choice;
    }
    default:
      return readValuePod(view, typeId, start, end);
  }
}

function readValuePod(
  view: DataView,
  typeId: number,
  start: number,
  end: number,
): ValuePod | undefined {
  const type = valueTypeOf(typeId);
  if (!type) return undefined;
  const size = VALUE_SIZES[type] ?? end - start;
  need(size, start, end);
  const value = size === end - start ? readValue(view, type, start, size) : undefined;
  return value === undefined ? undefined : ({ type, value } as ValuePod);
}

function readItems(view: DataView, start: number, end: number): PodItems | undefined {
  need(8, start, end);
  const itemSize = view.getUint32(start, true);
  const itemType = valueTypeOf(view.getUint32(start + 4, true));
  if (!itemType) return undefined;
  const size = end - start - 8;
  if (itemSize !== (VALUE_SIZES[itemType] ?? (size === 0 ? 0 : itemSize))) return undefined;
  const count = size === 0 ? 0 : size / itemSize;
  if (!Number.isInteger(count)) return undefined;
  const values: unknown[] = [];
  for (let at = start + 8; at < end; at += itemSize)
    values.push(readValue(view, itemType, at, itemSize));
  return values.includes(undefined) ? undefined : ({ itemType, values } as PodItems);
}
