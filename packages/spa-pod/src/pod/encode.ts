import { PodError } from '../errors.js';
import { ByteWriter, checkUint32 } from './byte-writer.js';
import {
  CHOICE_KINDS,
  MAX_POD_DEPTH,
  TYPE_IDS,
  VALUE_SIZES,
  type ChoicePod,
  type ObjectPod,
  type Pod,
  type PodItems,
} from './pod.js';
import { writeWordProperties } from './word-properties.js';
import { refuseType, writeValue } from './write-value.js';

/**
 * A POD's bytes, padded to a multiple of 8.
 * @throws {@link PodError} if a value does not fit its type, or PODs nest more than 64 deep.
 * @example
 * ```ts
 * const bytes = encodePod({ type: 'Struct', fields: [{ type: 'Int', value: 48000 }] });
 * console.log(decodePod(bytes));
 * ```
 */
export function encodePod(pod: Pod): Uint8Array {
  return ByteWriter.collect((out) => writePod(out, pod, 1));
}

/** The writer for the last target. Making one takes as long as a small POD does. */
let reused: ByteWriter | undefined;

/**
 * Like {@link encodePod}, to the start of a buffer that you reuse. Returns the number of bytes.
 * @throws {@link PodError} also if the bytes do not fit; the message tells how many are needed.
 */
export function encodePodInto(pod: Pod, target: Uint8Array): number {
  const out = rewoundWriter(target);
  if (pod?.type === 'Object') writeObject(out, pod, 1);
  else writePod(out, pod, 1);
  if (out.buffer === target) return out.length;
  reused = undefined;
  refuseRoom(out.length, target);
}

export function refuseRoom(needed: number, target: Uint8Array): never {
  throw new PodError(`The POD needs ${needed} bytes, but the buffer has ${target.length}.`);
}

export function rewoundWriter(target: Uint8Array): ByteWriter {
  // The length of a target changes with a resizable buffer.
  if (!reused || reused.buffer !== target || reused.capacity !== target.length)
    reused = writerFor(target);
  reused.length = 0;
  return reused;
}

function writerFor(target: Uint8Array): ByteWriter {
  if (target instanceof Uint8Array && target.byteOffset % 8 === 0) return new ByteWriter(target);
  throw new PodError('Expected a Uint8Array that starts at a multiple of 8 bytes.');
}

function writePod(out: ByteWriter, pod: Pod, depth: number): void {
  if (depth > MAX_POD_DEPTH) throw new PodError(`PODs nest at most ${MAX_POD_DEPTH} deep.`);
  if (pod?.type === 'Object') return writeObject(out, pod, depth);
  const header = out.reserve(8);
  const typeId = writeBody(out, pod, depth + 1);
  const size = out.length - header - 8;
  out.patchPair(header, size, typeId);
  if ((size & 7) === 4) out.uint32(0);
  else if (size & 7) out.zeros(-size & 7);
}

function writeObject(out: ByteWriter, pod: ObjectPod, depth: number): void {
  const header = out.reserve(16);
  out.patchPair(header + 8, checkUint32(pod.objectType), checkUint32(pod.id));
  for (let i = 0, { properties } = pod; i < properties.length; i++) {
    if (depth < MAX_POD_DEPTH) i = writeWordProperties(out, properties, i);
    if (i === properties.length) break;
    const { key, flags, value } = properties[i];
    out.pair(key, flags ?? 0);
    writePod(out, value, depth + 1);
  }
  out.patchPair(header, out.length - header - 8, TYPE_IDS.Object);
}

/** Returns the id of its type. */
function writeBody(out: ByteWriter, pod: Exclude<Pod, ObjectPod>, depth: number): number {
  const type = pod?.type;
  switch (type) {
    case 'Choice':
      out.pair(kindIdOf(pod.kind), pod.flags ?? 0);
      writeItems(out, pod);
      return TYPE_IDS.Choice;
    case 'Struct':
      for (const field of pod.fields) writePod(out, field, depth);
      return TYPE_IDS.Struct;
    case 'Array':
      writeItems(out, pod);
      return TYPE_IDS.Array;
    case 'Sequence':
      out.pair(pod.unit, 0);
      for (const { offset, controlType, value } of pod.controls) {
        out.pair(offset, controlType);
        writePod(out, value, depth);
      }
      return TYPE_IDS.Sequence;
    case 'Raw':
      out.bytes(pod.body);
      return checkUint32(pod.typeId);
    default:
      if (typeof type !== 'string') throw new PodError('Expected a POD: an object with a type.');
      return writeValue(out, type, pod.value);
  }
}

/** `indexOf` is a call, which would take a tenth of a small POD's time. */
function kindIdOf(kind: ChoicePod['kind']): number {
  for (let id = 0; id < CHOICE_KINDS.length; id++) if (CHOICE_KINDS[id] === kind) return id;
  return kind as number;
}

function writeItems(out: ByteWriter, { itemType, values }: PodItems): void {
  if (values.length === 0) {
    if (!Object.hasOwn(VALUE_SIZES, itemType)) refuseType(itemType);
    return out.pair(VALUE_SIZES[itemType] ?? 0, TYPE_IDS[itemType]);
  }
  const header = out.reserve(8);
  let itemSize = 0;
  let typeId = 0;
  for (let i = 0; i < values.length; i++) {
    const start = out.length;
    typeId = writeValue(out, itemType, values[i]);
    if (i === 0) itemSize = out.length - start;
    else if (out.length - start !== itemSize)
      throw new PodError(`${itemType} items must be equal in size.`);
  }
  out.patchPair(header, itemSize, typeId);
}
