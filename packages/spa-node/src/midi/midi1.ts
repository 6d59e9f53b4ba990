export const SYSEX_START = 0xf0;
export const SYSEX_END = 0xf7;
/** The longest System Exclusive message, with its first and last byte. */
export const MAX_SYSEX_BYTES = 1 << 18;

/** The length of a message by its status byte, System Exclusive aside. */
export function messageLength(status: number): number {
  if (status < 0xf0) return (status & 0xe0) === 0xc0 ? 2 : 3;
  return status === 0xf2 ? 3 : status === 0xf1 || status === 0xf3 ? 2 : 1;
}

/** Takes a whole message: the first `length` bytes of `bytes`. The array is reused afterwards. */
export type MessageSink = (bytes: Uint8Array, length: number) => void;

/**
 * Assembles whole MIDI 1.0 messages from events. An event may hold several messages, use running
 * status, or be part of a System Exclusive message. Parsing allocates nothing.
 */
export class Midi1Parser {
  /** Bytes that belonged to no whole message. */
  discarded = 0;
  readonly #message = new Uint8Array(MAX_SYSEX_BYTES);
  readonly #realtime = new Uint8Array(1);
  #length = 0;
  #runningStatus = 0;

  /** Whether a message has begun and not ended. */
  get pending(): boolean {
    return this.#length > 0;
  }

  /** Reads one event. */
  push(bytes: Uint8Array, start: number, end: number, sink: MessageSink): void {
    // PipeWire ends an unfinished part with 0xF0, and starts the next part with 0xF7.
    if (this.#inSysex && bytes[start] === SYSEX_END && end - start > 1) {
      if (bytes[start + 1] < 0x80 || bytes[start + 1] === SYSEX_END) start++;
    }
    for (let i = start; i < end; i++) {
      const byte = bytes[i];
      if (byte >= 0xf8) {
        this.#realtime[0] = byte;
        sink(this.#realtime, 1);
      } else if (byte !== SYSEX_START || !this.#inSysex || i < end - 1) {
        this.#add(byte, sink);
      }
    }
  }

  reset(): void {
    this.#length = this.#runningStatus = 0;
  }

  get #inSysex(): boolean {
    return this.#length > 0 && this.#message[0] === SYSEX_START;
  }

  #add(byte: number, sink: MessageSink): void {
    const endsSysex = byte === SYSEX_END && this.#inSysex;
    if ((byte >= 0x80 && !endsSysex) || this.#length === MAX_SYSEX_BYTES) {
      this.discarded += this.#length;
      this.#length = 0;
      this.#runningStatus = byte >= 0x80 && byte < 0xf0 ? byte : 0;
    }
    if (this.#length === 0 && (byte < 0x80 || byte === SYSEX_END)) {
      if (!this.#runningStatus) return void this.discarded++;
      this.#message[this.#length++] = this.#runningStatus;
    }
    this.#message[this.#length++] = byte;
    if (this.#inSysex ? !endsSysex : this.#length < messageLength(this.#message[0])) return;
    const length = this.#length;
    this.#length = 0;
    sink(this.#message, length);
  }
}
