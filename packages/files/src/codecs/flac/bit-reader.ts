/** Thrown where a frame goes on after its bytes. One for all, as a stream meets it often. */
export const OUT_OF_BYTES = new Error('a FLAC frame is incomplete');

/** A 32-bit word that is read from any bit of a byte has at least this many bits of data. */
const SURE_BITS = 25;

/** Reads numbers of up to 33 bits, most significant bit first. */
export class BitReader {
  /** The bits that have been read. */
  position: number;
  readonly #view: DataView;

  constructor(
    private readonly bytes: Uint8Array,
    start: number,
  ) {
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.position = 8 * start;
  }

  unsigned(bits: number): number {
    if (this.position + bits > 8 * this.bytes.length) throw OUT_OF_BYTES;
    let value = 0;
    while (bits > 0) {
      const left = 8 - (this.position & 7);
      const taken = Math.min(left, bits);
      const part = (this.bytes[this.position >> 3] >> (left - taken)) & ((1 << taken) - 1);
      value = value * (1 << taken) + part;
      this.position += taken;
      bits -= taken;
    }
    return value;
  }

  signed(bits: number): number {
    if (bits === 0) return 0;
    const sign = this.unsigned(1);
    const weight = bits <= 31 ? 1 << (bits - 1) : 2 ** (bits - 1);
    return this.unsigned(bits - 1) - sign * weight;
  }

  /** Counts the zeros before the next one. */
  unary(): number {
    const start = this.position;
    for (; this.position < 8 * this.bytes.length; this.position = (this.position | 7) + 1) {
      const rest = this.bytes[this.position >> 3] << (24 + (this.position & 7));
      if (rest === 0) continue;
      this.position += Math.clz32(rest) + 1;
      return this.position - start - 1;
    }
    throw OUT_OF_BYTES;
  }

  /** Fills a part of `values` with Rice codes. Most of the decoding time is spent here. */
  rice(values: Float64Array, from: number, to: number, lowBits: number): void {
    const view = this.#view;
    const lastWord = this.bytes.length - 4;
    let position = this.position;
    for (let i = from; i < to; i++) {
      const word = position >> 3 <= lastWord ? view.getInt32(position >> 3) << (position & 7) : 0;
      const zeros = Math.clz32(word);
      const length = zeros + 1 + lowBits;
      let folded: number;
      if (length <= SURE_BITS) {
        folded = (zeros << lowBits) | ((word >>> (32 - length)) ^ (1 << lowBits));
        position += length;
      } else {
        this.position = position;
        folded = (this.unary() << lowBits) | this.unsigned(lowBits);
        position = this.position;
      }
      values[i] = (folded >>> 1) ^ -(folded & 1);
    }
    this.position = position;
  }
}
