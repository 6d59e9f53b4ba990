import { PodError } from '../errors.js';
import { ByteWriter } from './byte-writer.js';
import { TYPE_IDS, VALUE_SIZES, type PodValueType } from './pod.js';
import { writeValue } from './write-value.js';

const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });

const VALUE_TYPES: (PodValueType | undefined)[] = [];
for (const type of Object.keys(VALUE_SIZES) as PodValueType[]) VALUE_TYPES[TYPE_IDS[type]] = type;

export const valueTypeOf = (typeId: number): PodValueType | undefined => VALUE_TYPES[typeId];

export const bytesAt = (view: DataView, at: number, size: number): Uint8Array =>
  new Uint8Array(view.buffer, view.byteOffset + at, size);

/** Undefined if the value would not be written as these bytes, like text that is not UTF-8. */
export function readValue(view: DataView, type: PodValueType, at: number, size: number): unknown {
  switch (type) {
    case 'Id':
      return view.getUint32(at, true);
    case 'Int':
      return view.getInt32(at, true);
    case 'String':
      return readString(view, at, size);
    case 'None':
      return null;
    case 'Bool':
      return [false, true][view.getUint32(at, true)];
    case 'Long':
    case 'Fd':
      return view.getBigInt64(at, true);
    case 'Float':
    case 'Double': {
      const value = size === 4 ? view.getFloat32(at, true) : view.getFloat64(at, true);
      return Number.isNaN(value) ? ifWrittenAs(bytesAt(view, at, size), type, value) : value;
    }
    case 'Rectangle':
      return { width: view.getUint32(at, true), height: view.getUint32(at + 4, true) };
    case 'Fraction':
      return { num: view.getUint32(at, true), denom: view.getUint32(at + 4, true) };
    case 'Bytes':
    case 'Bitmap':
      return bytesAt(view, at, size).slice();
    case 'Pointer':
      if (view.getUint32(at + 4) !== 0) return undefined;
      return { type: view.getUint32(at, true), address: view.getBigInt64(at + 8, true) };
  }
}

function readString(view: DataView, at: number, size: number): string | undefined {
  if (size === 0 || view.getUint8(at + size - 1) !== 0)
    throw new PodError(`The String at byte ${at} does not end in a NUL.`);
  const text = utf8.decode(bytesAt(view, at, size - 1));
  if (text.includes('\0')) return undefined;
  return text.includes('\ufffd') ? ifWrittenAs(bytesAt(view, at, size), 'String', text) : text;
}

function ifWrittenAs<Value>(
  bytes: Uint8Array,
  type: PodValueType,
  value: Value,
): Value | undefined {
  const written = ByteWriter.collect((out) => writeValue(out, type, value));
  return written.length === bytes.length && bytes.every((byte, i) => byte === written[i])
    ? value
    : undefined;
}
