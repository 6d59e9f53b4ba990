// D-Bus messages whose arguments are only strings and integers.
import type { MethodCall } from './bus.js';

const [METHOD_CALL, METHOD_RETURN, ERROR] = [1, 2, 3];
const FIELD = { path: 1, interface: 2, member: 3, replySerial: 5, destination: 6, signature: 8 };
const LITTLE_ENDIAN = 0x6c;
/** The part of a header that comes before its fields. */
export const FIXED_BYTES = 16;

const alignUp = (offset: number, size: number): number => Math.ceil(offset / size) * size;

class Writer {
  readonly bytes: number[] = [];

  align(size: number): void {
    while (this.bytes.length % size > 0) this.bytes.push(0);
  }

  /** `type` is s, o, g, u or t. */
  value(type: string, value: unknown): void {
    if (type === 'u' || type === 't') {
      const size = type === 'u' ? 4 : 8;
      this.align(size);
      for (let i = 0; i < size; i++) this.bytes.push(Math.floor(Number(value) / 256 ** i) % 256);
      return;
    }
    const text = Buffer.from(String(value));
    if (type === 'g') this.bytes.push(text.length);
    else this.value('u', text.length);
    this.bytes.push(...text, 0);
  }

  field(code: number, type: string, value: unknown): void {
    this.align(8);
    this.bytes.push(code);
    this.value('g', type);
    this.value(type, value);
  }
}

export function encodeCall(call: MethodCall, serial: number): Buffer {
  const { signature = '', body = [] } = call;
  const [head, fields, rest] = [new Writer(), new Writer(), new Writer()];
  for (const [index, value] of body.entries()) rest.value(signature[index], value);
  fields.field(FIELD.path, 'o', call.path);
  for (const name of ['interface', 'member', 'destination'] as const)
    fields.field(FIELD[name], 's', call[name]);
  if (signature) fields.field(FIELD.signature, 'g', signature);
  head.bytes.push(LITTLE_ENDIAN, METHOD_CALL, 0, 1);
  for (const value of [rest.bytes.length, serial, fields.bytes.length]) head.value('u', value);
  fields.align(8);
  return Buffer.from([...head.bytes, ...fields.bytes, ...rest.bytes]);
}

class Reader {
  readonly #view: DataView;
  readonly #little: boolean;

  constructor(
    private readonly bytes: Buffer,
    public at: number,
  ) {
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#little = bytes[0] === LITTLE_ENDIAN;
  }

  /** Moves past an aligned item of this size, and gives the item's offset. */
  #step(size: number): number {
    this.at = alignUp(this.at, size) + size;
    return this.at - size;
  }

  byte(): number {
    return this.#view.getUint8(this.#step(1));
  }

  uint32(): number {
    return this.#view.getUint32(this.#step(4), this.#little);
  }

  /** Throws for a type that is no string or integer, nor a variant of one. */
  value(type: string): string | number {
    if (type === 'v') return this.value(this.value('g') as string);
    if (type === 'u') return this.uint32();
    if (type === 'i') return this.uint32() | 0;
    if (type === 'x') return Number(this.#view.getBigInt64(this.#step(8), this.#little));
    if (type === 't') return Number(this.#view.getBigUint64(this.#step(8), this.#little));
    if (!['s', 'o', 'g'].includes(type)) throw new Error(`The D-Bus type ${type} is unexpected.`);
    const length = type === 'g' ? this.byte() : this.uint32();
    const start = this.at;
    this.at += length;
    if (this.byte() !== 0) throw new Error('A D-Bus string has no end.');
    return this.bytes.toString('utf8', start, start + length);
  }
}

/** The length of the message that `bytes` begins with. It needs the first {@link FIXED_BYTES}. */
export function lengthOf(bytes: Buffer): number {
  const [body, fields] = [4, 12].map((at) => new Reader(bytes, at).uint32());
  return alignUp(FIXED_BYTES + fields, 8) + body;
}

/** An answer to the call with this serial. `value` is its first argument, or an error's text. */
export interface Reply {
  serial: number;
  failed: boolean;
  value?: string | number;
}

/** Undefined for a signal or a call. */
export function decodeReply(message: Buffer): Reply | undefined {
  if (message[1] !== METHOD_RETURN && message[1] !== ERROR) return undefined;
  const reader = new Reader(message, 12);
  const end = FIXED_BYTES + reader.uint32();
  const fields = new Map<number, string | number>();
  for (; reader.at < end; reader.at = alignUp(reader.at, 8))
    fields.set(reader.byte(), reader.value('v'));
  const [type] = String(fields.get(FIELD.signature) ?? '');
  const serial = Number(fields.get(FIELD.replySerial));
  return { serial, failed: message[1] === ERROR, value: type && reader.value(type) };
}
