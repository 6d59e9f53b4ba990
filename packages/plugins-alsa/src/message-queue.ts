/** The longest message, which fits into one cycle of a port. */
export const MAX_MESSAGE_BYTES = 32_000;
const MAX_MESSAGES = 4096;
const QUEUE_BYTES = 2 ** 18;
/** Messages up to this size, which are all but system exclusive ones, have a view ready. */
const SHORT_BYTES = 12;

/** Timed MIDI messages with their sequencer addresses, first in and first out, in fixed memory. */
export class MessageQueue {
  length = 0;
  readonly #times = new Float64Array(MAX_MESSAGES);
  readonly #addresses = new Uint16Array(MAX_MESSAGES);
  readonly #sizes = new Uint16Array(MAX_MESSAGES);
  readonly #bytes = new Uint8Array(QUEUE_BYTES);
  readonly #message = new Uint8Array(MAX_MESSAGE_BYTES);
  readonly #views = Array.from({ length: SHORT_BYTES + 1 }, (_, size) =>
    this.#message.subarray(0, size),
  );
  #first = 0;
  #firstByte = 0;
  #usedBytes = 0;

  /** Of the first message. */
  get time(): number {
    return this.#times[this.#first];
  }

  get address(): number {
    return this.#addresses[this.#first];
  }

  /** Returns false if there is no room. */
  push(time: number, address: number, source: Uint8Array, start: number, size: number): boolean {
    const room = Math.min(QUEUE_BYTES - this.#usedBytes, MAX_MESSAGE_BYTES);
    if (this.length === MAX_MESSAGES || size > room) return false;
    const slot = (this.#first + this.length++) % MAX_MESSAGES;
    this.#times[slot] = time;
    this.#addresses[slot] = address;
    this.#sizes[slot] = size;
    for (let i = 0; i < size; i++)
      this.#bytes[(this.#firstByte + this.#usedBytes++) % QUEUE_BYTES] = source[start + i];
    return true;
  }

  /** The first message's bytes, until the next call. */
  peek(): Uint8Array {
    const size = this.#sizes[this.#first];
    for (let i = 0; i < size; i++)
      this.#message[i] = this.#bytes[(this.#firstByte + i) % QUEUE_BYTES];
    return size <= SHORT_BYTES ? this.#views[size] : this.#message.subarray(0, size);
  }

  shift(): void {
    const size = this.#sizes[this.#first];
    this.#firstByte = (this.#firstByte + size) % QUEUE_BYTES;
    this.#usedBytes -= size;
    this.#first = (this.#first + 1) % MAX_MESSAGES;
    this.length--;
  }

  clear(): void {
    this.length = this.#usedBytes = 0;
  }
}
