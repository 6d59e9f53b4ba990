import { PodError } from '../errors.js';
import type { ByteWriter } from './byte-writer.js';
import { TYPE_IDS, type PodValues, type PodValueType } from './pod.js';

const utf8 = new TextEncoder();

/**
 * Writes the body of a value, and returns the id of its type. A switch is several times as fast as
 * a table of functions.
 */
export function writeValue(out: ByteWriter, type: PodValueType, value: unknown): number {
  switch (type) {
    case 'Id':
      out.uint32(value as number);
      return TYPE_IDS.Id;
    case 'Int':
      out.int32(value as number);
      return TYPE_IDS.Int;
    case 'Rectangle': {
      const size = value as PodValues['Rectangle'];
      out.pair(size?.width, size?.height);
      return TYPE_IDS.Rectangle;
    }
    case 'Fraction': {
      const fraction = value as PodValues['Fraction'];
      out.pair(fraction?.num, fraction?.denom);
      return TYPE_IDS.Fraction;
    }
    default:
      writeRarer(out, type, value);
      return TYPE_IDS[type];
  }
}

function writeRarer(out: ByteWriter, type: PodValueType, value: unknown): void {
  switch (type) {
    case 'String':
      return writeString(out, value);
    case 'None':
      return;
    case 'Bool':
      return out.int32(value ? 1 : 0);
    case 'Long':
    case 'Fd':
      return out.int64(value as bigint);
    case 'Float':
      return out.float(value as number, 4);
    case 'Double':
      return out.float(value as number, 8);
    case 'Bytes':
    case 'Bitmap':
      return out.bytes(value as Uint8Array);
    case 'Pointer': {
      const pointer = value as PodValues['Pointer'];
      out.pair(pointer?.type, 0);
      return out.int64(pointer.address);
    }
    default:
      refuseType(type);
  }
}

export function refuseType(type: unknown): never {
  throw new PodError(`'${String(type)}' is no type of POD value.`);
}

function writeString(out: ByteWriter, text: unknown): void {
  if (typeof text !== 'string' || text.includes('\0'))
    throw new PodError(`Expected a string without NUL, got ${JSON.stringify(String(text))}.`);
  // Most are short and ASCII, for which the encoder's call costs more than a loop.
  const start = out.reserve(text.length);
  let codes = 0;
  for (let i = 0; i < text.length; i++) codes |= out.buffer[start + i] = text.charCodeAt(i);
  if (codes > 0x7f) {
    out.length = start;
    out.bytes(utf8.encode(text));
  }
  out.zeros(1);
}
