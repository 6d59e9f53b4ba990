/** Marsaglia's xorshift, so that each run gives the same noise. */
export class Random {
  readonly #state = Int32Array.of(0x2545f491);

  /** An integer of 24 bits. */
  next(): number {
    let bits = this.#state[0];
    bits ^= bits << 13;
    bits ^= bits >>> 17;
    bits ^= bits << 5;
    this.#state[0] = bits;
    return bits >>> 8;
  }
}
