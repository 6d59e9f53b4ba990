import { DEFAULT_TEMPO, END_OF_TRACK, ESCAPE, META, SYSEX } from './read-midi.js';
import type { Framing, Packet } from './recording.js';

const DIVISION = 960;
const TICKS_PER_SECOND = (DIVISION * 1e6) / DEFAULT_TEMPO;
const MAX_DELTA = 0x0fffffff;
const TRAILER = Uint8Array.of(0, META, END_OF_TRACK, 0);
const EMPTY_TEXT = [META, 1, 0];

function quantity(value: number): number[] {
  const bytes = [value & 0x7f];
  while ((value >>= 7)) bytes.unshift((value & 0x7f) | 0x80);
  return bytes;
}

/** Makes a Standard MIDI File of one track. */
export class MidiEncoder implements Framing {
  #tick = 0;

  header({ bytes }: { bytes: number }): Uint8Array {
    const header = Buffer.from('MThd\0\0\0\x06\0\0\0\x01..MTrk....', 'latin1');
    header.writeUInt16BE(DIVISION, 12);
    header.writeUInt32BE(bytes + TRAILER.length, 18);
    return header;
  }

  trailer(): Uint8Array {
    return TRAILER;
  }

  encode(message: Uint8Array, seconds: number): Packet {
    let delta = Math.max(0, Math.round(seconds * TICKS_PER_SECOND) - this.#tick);
    this.#tick += delta;
    const start: number[] = [];
    for (; delta > MAX_DELTA; delta -= MAX_DELTA) start.push(...quantity(MAX_DELTA), ...EMPTY_TEXT);
    start.push(...quantity(delta));
    const body = message[0] === SYSEX ? message.subarray(1) : message;
    // A file holds the other system messages, such as the clock, only as escapes.
    if (message[0] >= SYSEX)
      start.push(message[0] === SYSEX ? SYSEX : ESCAPE, ...quantity(body.length));
    return { bytes: Buffer.concat([Buffer.from(start), body]), frames: 1 };
  }
}
