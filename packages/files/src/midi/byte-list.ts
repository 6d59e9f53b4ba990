/** Bytes that grow at the end. A list of small arrays would take many times their size. */
export class ByteList {
  length = 0;
  #bytes = new Uint8Array(16);

  push(bytes: ArrayLike<number>): void {
    if (this.length + bytes.length > this.#bytes.length) {
      const larger = new Uint8Array(2 * (this.length + bytes.length));
      larger.set(this.#bytes);
      this.#bytes = larger;
    }
    this.#bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** Gives the bytes, and empties the list. */
  take(): Uint8Array {
    const bytes = this.#bytes.slice(0, this.length);
    this.length = 0;
    return bytes;
  }
}
