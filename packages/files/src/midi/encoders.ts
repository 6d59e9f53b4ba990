// The writers of both formats. Each turns events into the bytes of one track.
import { invalidArgument } from '../io/errors.js';
import type { Framing } from '../io/recording.js';
import { ByteList } from './byte-list.js';
import {
  CHUNK_HEADER_BYTES,
  CLIP_MAGIC,
  DELTA_TICKS,
  END_OF_CLIP,
  END_OF_TRACK,
  ESCAPE,
  META,
  NO_OPERATION,
  packetKind,
  packetType,
  packetWords,
  START_OF_CLIP,
  SYSEX,
  tempoOfMeta,
  tempoOfPacket,
  TEXT,
  TICKS_PER_QUARTER,
  UTILITY,
} from './format.js';
import { splitMessages } from './split-messages.js';
import type { TickClock } from './tick-clock.js';

/** A longer pause would fill the file with the events that bridge it. */
const MAX_PAUSE_TICKS = 2 ** 32;

/** Counts a track's time. Its events must have passed `checkEvent`. */
export abstract class TrackEncoder {
  readonly bytes = new ByteList();
  /** The tick of the last event that was written. */
  #written = 0;
  /** The tick up to which the track lasts. */
  #tick = 0;

  /** The tracks of a file share its `clock`. */
  constructor(protected readonly clock: TickClock) {}

  /** Writes in steps, as the data may be long. An event before the last one gets the last one's time. */
  add(time: number, data: ArrayLike<number>, meta: number | undefined): Iterable<void> {
    const tick = Math.max(this.#tick, this.clock.tickOf(time));
    if (tick - this.#written > MAX_PAUSE_TICKS)
      throw invalidArgument("An event's time", 'within 2³² ticks of the event before', time);
    this.#tick = tick;
    return this.encode(data, meta);
  }

  /** Lets the track begin where the `previous` one ends. */
  follow(previous: TrackEncoder): void {
    this.#tick = this.#written = previous.#tick;
  }

  /** Writes the event that ends the track. */
  abstract end(): void;

  protected abstract encode(data: ArrayLike<number>, meta: number | undefined): Iterable<void>;

  /** The ticks before the event that is written now. */
  protected takeDelay(): number {
    const delay = this.#tick - this.#written;
    this.#written = this.#tick;
    return delay;
  }

  protected setTempo(quarterSeconds: number | undefined): void {
    this.clock.setTempo(this.#tick, quarterSeconds);
  }
}

const MAX_QUANTITY = 0x0fff_ffff;

function quantity(value: number): number[] {
  const bytes = [value & 0x7f];
  while ((value >>= 7)) bytes.unshift((value & 0x7f) | 0x80);
  return bytes;
}

export class StandardEncoder extends TrackEncoder {
  #running = 0;

  end(): void {
    this.#withLength([META, END_OF_TRACK], []);
  }

  protected *encode(data: ArrayLike<number>, meta: number | undefined): Iterable<void> {
    if (meta === END_OF_TRACK) return;
    if (meta !== undefined) {
      this.#withLength([META, meta], data);
      return this.setTempo(tempoOfMeta(meta, data));
    }
    const refuse = (): never => {
      throw invalidArgument("An event's data", 'whole messages with their status', data);
    };
    for (const message of splitMessages(data, refuse)) yield message && this.#message(message);
  }

  #message(message: Uint8Array): void {
    const [status] = message;
    if (status === SYSEX) return this.#withLength([SYSEX], message.subarray(1));
    // A file holds the other system messages, such as the clock, only as escapes.
    if (status > SYSEX) return this.#withLength([ESCAPE], message);
    this.#delay();
    this.bytes.push(status === this.#running ? message.slice(1) : message);
    this.#running = status;
  }

  #withLength(start: number[], body: ArrayLike<number>): void {
    this.#delay();
    this.bytes.push([...start, ...quantity(body.length)]);
    this.bytes.push(body);
    this.#running = 0;
  }

  #delay(): void {
    let ticks = this.takeDelay();
    for (; ticks > MAX_QUANTITY; ticks -= MAX_QUANTITY) {
      this.bytes.push([...quantity(MAX_QUANTITY), META, TEXT, 0]);
      this.#running = 0;
    }
    this.bytes.push(quantity(ticks));
  }
}

export function chunkHeader(name: 'MThd' | 'MTrk', length: number): Buffer {
  const header = Buffer.alloc(CHUNK_HEADER_BYTES, name);
  header.writeUInt32BE(length, name.length);
  return header;
}

export function standardHeader(format: number, tracks: number, division: number): Buffer {
  const fields = [format, tracks, division].flatMap((field) => [field >> 8, field & 0xff]);
  return Buffer.concat([chunkHeader('MThd', fields.length), Buffer.from(fields)]);
}

/** For a Standard MIDI File of one track that grows. */
export function standardFraming(division: number): Framing {
  const [header, trailer] = [standardHeader(0, 1, division), Buffer.of(0, META, END_OF_TRACK, 0)];
  return {
    header: ({ bytes }) => Buffer.concat([header, chunkHeader('MTrk', bytes + trailer.length)]),
    trailer: () => trailer,
  };
}

/** The format has 20 bits for a delay, but aplaymidi2 reads only 16 of them. */
const MAX_CLIP_DELAY = 0xffff;
const CLIP_END = [END_OF_CLIP, 0, 0, 0];

function bigEndian(words: number[]): Buffer {
  const bytes = Buffer.alloc(4 * words.length);
  words.forEach((word, i) => bytes.writeUInt32BE(word, 4 * i));
  return bytes;
}

export class ClipEncoder extends TrackEncoder {
  end(): void {
    this.#packet(CLIP_END);
  }

  protected *encode(data: ArrayLike<number>): Iterable<void> {
    for (let at = 0; at < data.length; yield) {
      const end = at + packetWords(data[at]);
      if (end > data.length) throw invalidArgument("An event's data", 'whole packets', data);
      const packet = Array.from({ length: end - at }, () => data[at++]);
      // In a clip, these packets would move the time or end the file.
      const [type, kind] = [packetType(packet[0]), packetKind(packet[0])];
      if (type === UTILITY || kind === START_OF_CLIP || kind === END_OF_CLIP) continue;
      this.#packet(packet);
      this.setTempo(tempoOfPacket(packet));
    }
  }

  #packet(words: number[]): void {
    let ticks = this.takeDelay();
    for (; ticks > MAX_CLIP_DELAY; ticks -= MAX_CLIP_DELAY)
      this.bytes.push(bigEndian([DELTA_TICKS | MAX_CLIP_DELAY, NO_OPERATION]));
    this.bytes.push(bigEndian([DELTA_TICKS | ticks, ...words]));
  }
}

export function clipHeader(division: number): Buffer {
  const words = [DELTA_TICKS, TICKS_PER_QUARTER | division, DELTA_TICKS, START_OF_CLIP, 0, 0, 0];
  return Buffer.concat([Buffer.from(CLIP_MAGIC), bigEndian(words)]);
}

/** For a clip that grows. */
export function clipFraming(division: number): Framing {
  const [header, trailer] = [clipHeader(division), bigEndian([DELTA_TICKS, ...CLIP_END])];
  return { header: () => header, openHeader: header, trailer: () => trailer, openTrailer: trailer };
}
