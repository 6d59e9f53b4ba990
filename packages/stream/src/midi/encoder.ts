import { invalidArgument } from '@pipewire-ts/client/internal';
import type { MidiProtocol } from '@pipewire-ts/spa-node';
import {
  MAX_SYSEX_BYTES,
  MidiTranslator,
  packetWords,
  SYSEX_END,
} from '@pipewire-ts/spa-node/internal';

/** An event of this size fits any peer's buffer, even after translation into UMP. */
const MAX_EVENT_BYTES = 4096;

/** Checks a user's messages, and makes the events that carry them in one protocol. */
export class MidiEncoder {
  readonly #translator: MidiTranslator;
  #events: Uint8Array[] = [];

  constructor(
    private readonly given: MidiProtocol,
    readonly wire: MidiProtocol,
  ) {
    this.#translator = new MidiTranslator(
      wire === 'ump'
        ? {
            ump: (words, start, length) =>
              this.#events.push(new Uint8Array(words.slice(start, start + length).buffer)),
          }
        : { midi1: (bytes, length) => this.#addMessage(bytes.subarray(0, length)) },
    );
  }

  /** @throws `ERR_INVALID_ARGUMENT` unless `data` is one or more whole messages. */
  encode(data: ArrayLike<number>): Uint8Array[] {
    const limit = this.given === 'ump' ? 2 ** 32 : 2 ** 8;
    const isUnit = (unit: number): boolean => Number.isInteger(unit) && unit >= 0 && unit < limit;
    const isList = Array.isArray(data) || ArrayBuffer.isView(data);
    if (!isList || !(data.length > 0 && data.length <= MAX_SYSEX_BYTES))
      throw invalidArgument('MIDI data', `a list of 1 to ${MAX_SYSEX_BYTES} numbers`, data?.length);
    if (!Array.prototype.every.call(data, isUnit))
      throw invalidArgument('MIDI data', `integers from 0 to ${limit - 1}`, preview(data));
    this.#events = [];
    if (this.given === 'ump') this.#pushPackets(Uint32Array.from(data));
    else this.#pushMessages(Uint8Array.from(data));
    return this.#events;
  }

  #pushPackets(words: Uint32Array): void {
    let end = 0;
    while (end < words.length) end += packetWords(words[end]);
    if (end > words.length) throw invalidArgument('MIDI data', 'whole packets', preview(words));
    this.#translator.pushUmp(words, 0, end);
  }

  #pushMessages(bytes: Uint8Array): void {
    const { parser } = this.#translator;
    parser.reset();
    const { discarded } = parser;
    this.#translator.pushMidi1(bytes, 0, bytes.length);
    if (parser.pending || parser.discarded > discarded)
      throw invalidArgument('MIDI data', 'whole messages with their status', preview(bytes));
  }

  /** Each further part of a long System Exclusive message starts with 0xF7, as in a MIDI file. */
  #addMessage(message: Uint8Array): void {
    this.#events.push(message.slice(0, MAX_EVENT_BYTES));
    for (let start = MAX_EVENT_BYTES; start < message.length; start += MAX_EVENT_BYTES - 1) {
      const part = message.slice(start - 1, start + MAX_EVENT_BYTES - 1);
      part[0] = SYSEX_END;
      this.#events.push(part);
    }
  }
}

function preview(data: ArrayLike<number>): unknown[] {
  return Array.prototype.slice.call(data, 0, 8);
}
