import { CONTROL_TYPES } from '@pipewire-ts/spa-pod/internal';
import { Midi1Parser, type MessageSink } from './midi1.js';
import {
  MAX_TRANSLATED_BYTES,
  midi1ToPackets,
  packetToMidi1,
  packetWords,
  type PacketSink,
} from './ump.js';

/** MIDI 1.0 messages as bytes, or Universal MIDI Packets as 32-bit words. */
export type MidiProtocol = 'midi1' | 'ump';

/** The control type that carries each protocol in a port's sequence. */
export const CONTROL_TYPE_OF = { midi1: CONTROL_TYPES.Midi, ump: CONTROL_TYPES.UMP };

/**
 * Turns events of either protocol into whole messages of the sink's protocol, without allocating.
 */
export class MidiTranslator {
  readonly parser = new Midi1Parser();
  readonly #translated = new Uint8Array(MAX_TRANSLATED_BYTES);
  readonly #onMessage: MessageSink;
  readonly #onPacket: PacketSink;

  constructor(sink: { midi1: MessageSink } | { ump: PacketSink }) {
    if ('ump' in sink) {
      this.#onPacket = sink.ump;
      this.#onMessage = (bytes, length) => midi1ToPackets(bytes, length, sink.ump);
    } else {
      this.#onMessage = sink.midi1;
      this.#onPacket = (words, start) =>
        this.pushMidi1(this.#translated, 0, packetToMidi1(words, start, this.#translated));
    }
  }

  pushMidi1(bytes: Uint8Array, start: number, end: number): void {
    this.parser.push(bytes, start, end, this.#onMessage);
  }

  /** A packet that is cut short is left out. */
  pushUmp(words: Uint32Array, start: number, end: number): void {
    while (start < end) {
      const length = packetWords(words[start]);
      if (start + length <= end) this.#onPacket(words, start, length);
      start += length;
    }
  }
}
