import { PodError } from '../errors.js';

const FIRST_BYTES = 4096;

/** The last writer to finish. New memory costs more than a small POD does. */
let spare: ByteWriter | undefined;

/** Appends numbers to a buffer, and moves on to a larger one of its own when that is full. */
export class ByteWriter {
  length = 0;
  private view: DataView;
  words: Int32Array;
  capacity = 0;

  /** `buffer` starts at a multiple of 4, as every number in a POD does. */
  constructor(public buffer: Uint8Array) {
    this.view = new DataView(buffer.buffer, buffer.byteOffset, buffer.length);
    this.words = new Int32Array(buffer.buffer, buffer.byteOffset, buffer.length >> 2);
    this.capacity = buffer.length;
  }

  /** What `write` writes, in memory of its own. */
  static collect(write: (out: ByteWriter) => void): Uint8Array {
    const out = spare ?? new ByteWriter(new Uint8Array(FIRST_BYTES));
    spare = undefined;
    out.length = 0;
    write(out);
    if (out.capacity === FIRST_BYTES) spare = out;
    return out.buffer.slice(0, out.length);
  }

  uint32(value: number): void {
    this.word(checkUint32(value));
  }

  pair(first: number, second: number): void {
    this.patchPair(this.reserve(8), checkUint32(first), checkUint32(second));
  }

  int32(value: number): void {
    if (typeof value !== 'number' || (value | 0) !== value) refuse(value, -0x80000000, 0x7fffffff);
    this.word(value);
  }

  int64(value: bigint): void {
    if (typeof value !== 'bigint' || BigInt.asIntN(64, value) !== value) {
      throw new PodError(`Expected a signed 64-bit bigint, got ${String(value)}.`);
    }
    const at = this.reserve(8);
    this.view.setBigInt64(at, value, true);
  }

  float(value: number, size: 4 | 8): void {
    if (typeof value !== 'number') throw new PodError(`Expected a number, got ${typeof value}.`);
    const at = this.reserve(size);
    if (size === 4) this.view.setFloat32(at, value, true);
    else this.view.setFloat64(at, value, true);
  }

  bytes(value: Uint8Array): void {
    if (!(value instanceof Uint8Array)) throw new PodError('Expected a Uint8Array.');
    const at = this.reserve(value.length);
    this.buffer.set(value, at);
  }

  zeros(count: number): void {
    for (let at = this.reserve(count); at < this.length; at++) this.buffer[at] = 0;
  }

  /** Makes room, which the caller has to fill, and returns where it starts. */
  reserve(count: number): number {
    const at = this.length;
    this.length = at + count;
    if (this.length > this.capacity) this.grow();
    return at;
  }

  patchPair(at: number, first: number, second: number): void {
    const { words } = this;
    words[at >>> 2] = first;
    words[(at >>> 2) + 1] = second;
  }

  private word(value: number): void {
    const at = this.reserve(4);
    this.words[at >>> 2] = value;
  }

  private grow(): void {
    const grown = new Uint8Array((this.capacity = 2 * this.length));
    grown.set(this.buffer);
    this.buffer = grown;
    this.view = new DataView(grown.buffer);
    this.words = new Int32Array(grown.buffer, 0, grown.length >> 2);
  }
}

export function checkUint32(value: number): number {
  if (typeof value !== 'number' || value >>> 0 !== value) refuse(value, 0, 0xffffffff);
  return value;
}

function refuse(value: unknown, min: number, max: number): never {
  throw new PodError(`Expected an integer from ${min} to ${max}, got ${String(value)}.`);
}
