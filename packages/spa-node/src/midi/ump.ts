// Universal MIDI Packets, and their translation as the MIDI 2.0 specification defines it.
import { messageLength, SYSEX_END, SYSEX_START } from './midi1.js';

const [SYSTEM, MIDI1_VOICE, SYSEX7, MIDI2_VOICE] = [1, 2, 3, 4];
const [COMPLETE, FIRST, MIDDLE, LAST] = [0, 1, 2, 3];
const SYSEX_PACKET_BYTES = 6;
const PACKET_WORDS = [1, 1, 1, 2, 2, 4, 1, 1, 2, 2, 2, 3, 3, 4, 4, 4];

/** The most bytes that {@link packetToMidi1} writes. */
export const MAX_TRANSLATED_BYTES = 12;

/** A packet's length in 32-bit words, by its first word. */
export function packetWords(first: number): number {
  return PACKET_WORDS[first >>> 28];
}

/** Takes a packet: the `length` words from `start`, which are reused afterwards. */
export type PacketSink = (words: Uint32Array, start: number, length: number) => void;

const packet = new Uint32Array(2);

/** Turns a whole MIDI 1.0 message into packets of group 0. */
export function midi1ToPackets(bytes: Uint8Array, length: number, sink: PacketSink): void {
  if (bytes[0] !== SYSEX_START) {
    packet[0] = (bytes[0] < 0xf0 ? MIDI1_VOICE : SYSTEM) << 28;
    for (let i = 0; i < length; i++) packet[0] |= bytes[i] << (16 - 8 * i);
    return sink(packet, 0, 1);
  }
  const end = length - 1;
  for (let start = 1; start === 1 || start < end; start += SYSEX_PACKET_BYTES) {
    const count = Math.min(SYSEX_PACKET_BYTES, end - start);
    const isLast = start + count === end;
    const part = start === 1 ? (isLast ? COMPLETE : FIRST) : isLast ? LAST : MIDDLE;
    packet[0] = (SYSEX7 << 28) | (part << 20) | (count << 16);
    packet[1] = 0;
    for (let i = 2; i < count + 2; i++)
      packet[i >> 2] |= bytes[start + i - 2] << (24 - 8 * (i & 3));
    sink(packet, 0, 2);
  }
}

/**
 * Writes a packet as MIDI 1.0 bytes, which can be several messages or part of a message. Returns
 * the number of bytes, which is 0 if MIDI 1.0 has no such message.
 */
export function packetToMidi1(words: Uint32Array, start: number, out: Uint8Array): number {
  const first = words[start];
  const status = (first >>> 16) & 0xff;
  switch (first >>> 28) {
    case SYSTEM:
    case MIDI1_VOICE:
      if (status < 0x80 || status === SYSEX_START || status === SYSEX_END) return 0;
      put(out, 0, status, first >>> 8, first);
      return messageLength(status);
    case SYSEX7: {
      const part = status >> 4;
      let length = 0;
      if (part === COMPLETE || part === FIRST) out[length++] = SYSEX_START;
      for (let i = 2; i < Math.min(status & 0xf, SYSEX_PACKET_BYTES) + 2; i++)
        out[length++] = (words[start + (i >> 2)] >>> (24 - 8 * (i & 3))) & 0x7f;
      if (part === COMPLETE || part === LAST) out[length++] = SYSEX_END;
      return length;
    }
    case MIDI2_VOICE:
      return narrowVoice(words, start, out);
    default:
      return 0;
  }
}

function put(out: Uint8Array, at: number, status: number, first: number, second: number): number {
  out[at] = status;
  out[at + 1] = first & 0x7f;
  out[at + 2] = second & 0x7f;
  return at + messageLength(status);
}

function narrowVoice(words: Uint32Array, start: number, out: Uint8Array): number {
  const status = (words[start] >>> 16) & 0xff;
  const index = (words[start] >>> 8) & 0x7f;
  const detail = words[start] & 0x7f;
  const coarse = words[start + 1] >>> 25;
  const fine = (words[start + 1] >>> 18) & 0x7f;
  const control = 0xb0 | (status & 0xf);
  switch (status >> 4) {
    case 0x2:
    case 0x3: {
      // Registered and assignable controllers are RPN and NRPN.
      const selector = status >> 4 === 0x2 ? 101 : 99;
      const selected = put(
        out,
        put(out, 0, control, selector, index),
        control,
        selector - 1,
        detail,
      );
      return put(out, put(out, selected, control, 6, coarse), control, 38, fine);
    }
    case 0x8:
    case 0xa:
    case 0xb:
      return put(out, 0, status, index, coarse);
    case 0x9:
      // A velocity of 0 would turn the note off.
      return put(out, 0, status, index, Math.max(coarse, 1));
    case 0xc: {
      const bank = words[start + 1] & 0xffff;
      const at = detail & 1 ? put(out, put(out, 0, control, 0, bank >> 8), control, 32, bank) : 0;
      return put(out, at, status, words[start + 1] >>> 24, 0);
    }
    case 0xd:
      return put(out, 0, status, coarse, 0);
    case 0xe:
      return put(out, 0, status, fine, coarse);
    default:
      return 0;
  }
}
