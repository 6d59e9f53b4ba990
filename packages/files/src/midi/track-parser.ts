import { ByteList } from './byte-list.js';
import {
  END_OF_TRACK,
  ESCAPE,
  FIRST_REALTIME,
  FIRST_STATUS,
  messageBytes,
  META,
  SYSEX,
  SYSEX_END,
  TEMPO,
  tempoOfMeta,
} from './format.js';
import type { MidiFileEvent } from './midi-file.js';
import { splitMessages } from './split-messages.js';
import { STEP_BYTES, type OnDamage, type Steps } from './steps.js';

const MAX_QUANTITY_BYTES = 4;

/** Where a track's events are in the file. */
export interface TrackPlace {
  track: number;
  start: number;
  /** No event goes beyond this byte. */
  limit: number;
  firstTick: number;
}

/** Parses one track of a Standard MIDI File, once. It leaves the events' `time` at 0. */
export class TrackParser {
  /** The byte after the last whole event. */
  end: number;
  /** Of the last whole event. */
  tick: number;
  /** Whether the event that ends a track has come. */
  ended = false;
  #at: number;
  #running = 0;
  /** Whether an event has come that ends the running status, by the specification. */
  #interrupted = false;
  /** The parts of a System Exclusive message that waits for more. */
  #sysex?: ByteList;

  constructor(
    private readonly bytes: Uint8Array,
    private readonly place: TrackPlace,
    private readonly onDamage: OnDamage,
  ) {
    this.#at = this.end = place.start;
    this.tick = place.firstTick;
  }

  *steps(): Steps {
    while (!this.ended && this.#at < this.place.limit) {
      const delta = this.#quantity();
      const status = this.#status();
      const meta = status === META ? this.bytes[this.#at++] : undefined;
      const hasLength = status === META || status === SYSEX || status === ESCAPE;
      const length = hasLength ? this.#quantity() : status && messageBytes(status) - 1;
      const start = this.#at;
      if ((this.#at += length) > this.place.limit) break;
      const goesOn = status === ESCAPE || (status === META && meta !== END_OF_TRACK);
      if (this.#sysex && !goesOn) yield* this.#messagesIn(this.#takeSysex());
      this.tick += delta;
      if (!hasLength) yield this.#message(status, start);
      else if (meta !== undefined) yield this.#meta(meta, this.bytes.slice(start, this.#at));
      else yield* this.#exclusive(status, this.bytes.subarray(start, this.#at));
      this.end = this.#at;
    }
    if (this.#sysex) yield* this.#messagesIn(this.#takeSysex());
  }

  readonly #damaged = (problem: string): void => this.onDamage(problem, this.end);

  /** Moves beyond the limit if the number is cut. */
  #quantity(): number {
    for (let value = 0, count = 0; count < MAX_QUANTITY_BYTES; count++) {
      if (this.#at++ >= this.place.limit) return 0;
      const byte = this.bytes[this.#at - 1];
      value = (value << 7) | (byte & 0x7f);
      if (byte < 0x80) return value;
    }
    this.#damaged('a number has more than 4 bytes');
    return 0;
  }

  /** Gives 0 for a byte that has to be passed over. */
  #status(): number {
    const byte = this.#at < this.place.limit ? this.bytes[this.#at] : undefined;
    if (byte !== undefined && byte < FIRST_STATUS && this.#running) {
      if (this.#interrupted) this.#damaged('a running status goes on after a meta or system event');
      this.#interrupted = false;
      return this.#running;
    }
    this.#at++;
    if (byte === undefined || byte < FIRST_STATUS) return 0;
    this.#interrupted = byte >= SYSEX;
    if (byte < SYSEX) this.#running = byte;
    return byte;
  }

  #event(data: Uint8Array): MidiFileEvent {
    return { time: 0, data, track: this.place.track, tick: this.tick };
  }

  #message(status: number, start: number): MidiFileEvent | undefined {
    if (!status) {
      this.#damaged('an event has no status, and is left out');
      // The next status byte is the best guess for an event. The byte before it is its delay.
      const last = Math.min(this.place.limit - 1, this.#at + STEP_BYTES);
      while (this.#at < last && this.bytes[this.#at + 1] < FIRST_STATUS) this.#at++;
      return undefined;
    }
    if (status > SYSEX) this.#damaged('a system message stands outside an escape');
    const data = new Uint8Array(1 + this.#at - start);
    data[0] = status;
    for (let i = 1; i < data.length; i++) {
      data[i] = this.bytes[start + i - 1];
      if (data[i] < FIRST_STATUS) continue;
      this.#damaged('a message has a value above 127, and is left out');
      return undefined;
    }
    return this.#event(data);
  }

  #meta(meta: number, data: Uint8Array): MidiFileEvent | undefined {
    if (meta === TEMPO && !tempoOfMeta(meta, data))
      return void this.#damaged('a tempo is 0 or too short, and is left out');
    this.ended = meta === END_OF_TRACK;
    return { time: 0, data, track: this.place.track, tick: this.tick, meta };
  }

  /** A System Exclusive message that comes in parts gets the time of the last part. */
  *#exclusive(status: number, body: Uint8Array): Steps {
    if (status === SYSEX) (this.#sysex = new ByteList()).push([SYSEX]);
    else if (!this.#sysex || (body.length === 1 && body[0] >= FIRST_REALTIME)) {
      yield* this.#messagesIn(body);
      yield;
      return;
    }
    // PipeWire's recorder ends each part but the last with 0xF0.
    this.#sysex.push(body.at(-1) === SYSEX ? body.subarray(0, -1) : body);
    if (body.at(-1) === SYSEX_END) yield* this.#messagesIn(this.#takeSysex());
    else yield;
  }

  #takeSysex(): Uint8Array {
    const bytes = this.#sysex!.take();
    this.#sysex = undefined;
    return bytes;
  }

  *#messagesIn(bytes: Uint8Array): Steps {
    for (const data of splitMessages(bytes, this.#damaged)) yield data && this.#event(data);
  }
}
