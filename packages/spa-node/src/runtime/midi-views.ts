import { PipeWireError } from '@pipewire-ts/spa-pod';
import { CONTROL_TYPE_OF, MidiTranslator, type MidiProtocol } from '../midi/translator.js';
import { packetWords } from '../midi/ump.js';
import type { MidiInputData, MidiOutputData, PluginMidiEvent } from '../plugin/port-types.js';
import type { PortView } from './port-view.js';

/**
 * The layout of a MIDI slot, in 32-bit words. The first word is the size of all events in bytes.
 * The events start at `FIRST`. Each has a head (offset, type, size and POD type), and then its
 * bytes, padded to a multiple of two words.
 */
const [FIRST, HEAD, BYTES_POD] = [2, 4, 9];
const spanOf = (size: number): number => HEAD + 2 * ((size + 7) >> 3);
const wordsOf = (slot: Uint8Array): Uint32Array =>
  new Uint32Array(slot.buffer, slot.byteOffset, slot.length >> 2);

type Data = Uint8Array | Uint32Array;

/** A message that is reused, with an array for each usual length. */
class PooledEvent implements PluginMidiEvent<Data> {
  offset = 0;
  data: Data;
  readonly #short: Data[];

  constructor(private readonly type: new (length: number) => Data) {
    this.#short = [0, 1, 2, 3, 4].map((length) => new type(length));
    this.data = this.#short[0];
  }

  /** Only System Exclusive as bytes allocates. */
  fill(offset: number, from: Data, start: number, length: number): void {
    this.offset = offset;
    this.data = length < this.#short.length ? this.#short[length] : new this.type(length);
    for (let i = 0; i < length; i++) this.data[i] = from[start + i];
  }
}

export class MidiInputView implements PortView, MidiInputData<Data> {
  length = 0;
  readonly #words: Uint32Array;
  readonly #translator: MidiTranslator;
  readonly #events: PooledEvent[];
  readonly #type: new (length: number) => Data;
  #offset = 0;

  constructor(
    private readonly slot: Uint8Array,
    protocol: MidiProtocol,
  ) {
    this.#words = wordsOf(slot);
    this.#type = protocol === 'ump' ? Uint32Array : Uint8Array;
    this.#events = Array.from({ length: 64 }, () => new PooledEvent(this.#type));
    this.#translator = new MidiTranslator(
      protocol === 'ump'
        ? { ump: (words, start, length) => this.#add(words, start, length) }
        : { midi1: (bytes, length) => this.#add(bytes, 0, length) },
    );
  }

  at(index: number): PluginMidiEvent<Data> {
    if (index >= 0 && index < this.length) return this.#events[index];
    throw new RangeError(
      `There are ${this.length} MIDI events in this cycle, so none at ${index}.`,
    );
  }

  dataFor(): this {
    return this;
  }

  before(): void {
    const words = this.#words;
    const end = Math.min(FIRST + (words[0] >>> 2), words.length);
    this.length = 0;
    for (
      let at = FIRST;
      at + HEAD <= end && at + spanOf(words[at + 2]) <= end;
      at += spanOf(words[at + 2])
    ) {
      const body = at + HEAD;
      const size = words[at + 2];
      this.#offset = words[at];
      if (words[at + 1] === CONTROL_TYPE_OF.ump)
        this.#translator.pushUmp(words, body, body + (size >> 2));
      else this.#translator.pushMidi1(this.slot, 4 * body, 4 * body + size);
    }
    words[0] = 0;
  }

  #add(from: Data, start: number, length: number): void {
    if (this.length === this.#events.length) this.#events.push(new PooledEvent(this.#type));
    this.#events[this.length++].fill(this.#offset, from, start, length);
  }
}

export class MidiOutputView implements PortView, MidiOutputData {
  readonly #words: Uint32Array;
  readonly #given: Data;
  #translator!: MidiTranslator;
  #end = FIRST;
  #offset = 0;
  #frames = 0;
  #overflowed = false;

  constructor(
    private readonly slot: Uint8Array,
    private readonly protocol: MidiProtocol,
    wire: MidiProtocol | undefined,
  ) {
    this.#words = wordsOf(slot);
    this.#given =
      protocol === 'ump' ? new Uint32Array(this.#words.length) : new Uint8Array(slot.length);
    this.setWire(wire);
  }

  /** Sets the protocol that peers get. By default it is the protocol that the port declares. */
  setWire(wire: MidiProtocol = this.protocol): void {
    this.#translator = new MidiTranslator(
      wire === 'ump'
        ? { ump: (words, start, length) => this.#put('ump', this.#words, words, start, length) }
        : { midi1: (bytes, length) => this.#put('midi1', this.slot, bytes, 0, length) },
    );
  }

  send(data: ArrayLike<number>, offset = 0): boolean {
    const given = this.#given;
    const { length } = data;
    if (this.#frames === 0)
      throw new PipeWireError('ERR_INVALID_ARGUMENT', 'MIDI can be sent only from process.');
    if (length > given.length) return false;
    for (let i = 0; i < length; i++) given[i] = data[i];
    this.#offset = Math.max(this.#offset, Math.min(offset | 0, this.#frames - 1));
    const end = this.#end;
    this.#overflowed = false;
    const whole =
      given instanceof Uint32Array
        ? this.#pushPackets(given, length)
        : this.#pushMessages(given, length);
    if (this.#overflowed || !whole) this.#end = end;
    if (!whole)
      throw new PipeWireError(
        'ERR_INVALID_ARGUMENT',
        'MIDI data must be whole messages with their status.',
      );
    return !this.#overflowed;
  }

  dataFor(): this {
    return this;
  }

  before(frames: number): void {
    this.#end = FIRST;
    this.#offset = 0;
    this.#frames = frames;
  }

  after(): void {
    this.#words[0] = 4 * (this.#end - FIRST);
    this.#frames = 0;
  }

  #pushPackets(words: Uint32Array, length: number): boolean {
    let end = 0;
    while (end < length) end += packetWords(words[end]);
    this.#translator.pushUmp(words, 0, length);
    return end === length;
  }

  #pushMessages(bytes: Uint8Array, length: number): boolean {
    const { parser } = this.#translator;
    const { discarded } = parser;
    parser.reset();
    this.#translator.pushMidi1(bytes, 0, length);
    return !parser.pending && parser.discarded === discarded;
  }

  #put(wire: MidiProtocol, to: Data, from: Data, start: number, length: number): void {
    const words = this.#words;
    const at = this.#end;
    const size = length * to.BYTES_PER_ELEMENT;
    // The events are copied to the port's buffer, whose head is two words longer than the slot's.
    this.#overflowed ||= at + spanOf(size) + 2 > words.length;
    if (this.#overflowed) return;
    words[at] = this.#offset;
    words[at + 1] = CONTROL_TYPE_OF[wire];
    words[at + 2] = size;
    words[at + 3] = BYTES_POD;
    const body = (4 * (at + HEAD)) / to.BYTES_PER_ELEMENT;
    for (let i = 0; i < length; i++) to[body + i] = from[start + i];
    this.#end += spanOf(size);
  }
}
