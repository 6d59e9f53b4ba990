import { Emitter } from '@pipewire-ts/client/internal';
import type { MidiNode } from '@pipewire-ts/engine';
import type { MidiRecord } from '@pipewire-ts/native-core/internal';
import type { MidiProtocol } from '@pipewire-ts/spa-node';
import { CONTROL_TYPE_OF, MidiTranslator } from '@pipewire-ts/spa-node/internal';
import type { Lifetime } from '../host/life-cycle.js';
import { receive } from '../queue/receive.js';
import type { MidiMessages } from './options.js';

/** One message that was received. Its array is yours to keep. */
export interface MidiEvent<Protocol extends MidiProtocol = 'midi1'> {
  /** One whole message, in the stream's `protocol`. */
  data: MidiMessages[Protocol];
  /** In seconds on the clock of the stream's `currentTime`, exact to a frame of the graph. */
  time: number;
  /** The message's frame within its cycle, from 0. */
  offset: number;
  /** How many events were dropped just before this one, because reading fell behind. */
  lostEvents: number;
}

/** Empties a MIDI input's queue, and translates what the peers sent into the user's protocol. */
export class InputQueue<Protocol extends MidiProtocol> extends Emitter<{
  overrun: [count: number];
}> {
  readonly #translator: MidiTranslator;
  #events: MidiEvent<Protocol>[] = [];
  /** The record that is being translated. */
  #record!: MidiRecord;
  #lost = 0;

  constructor(
    private readonly life: Lifetime,
    private readonly node: MidiNode,
    protocol: Protocol,
  ) {
    super();
    this.#translator = new MidiTranslator(
      protocol === 'ump'
        ? { ump: (words, start, length) => this.#add(words.slice(start, start + length)) }
        : { midi1: (bytes, length) => this.#add(bytes.slice(0, length)) },
    );
    let reported = 0;
    node.on('update', () => {
      if (this.overruns > reported) this.notify('overrun', (reported = this.overruns));
    });
  }

  get overruns(): number {
    return this.node.queue.status().overruns;
  }

  events(): AsyncGenerator<MidiEvent<Protocol>, void> {
    const { queue } = this.node;
    const take = (): MidiEvent<Protocol> | undefined => {
      if (this.#events.length === 0) {
        for (const record of queue.read()) this.#translate(record);
        this.#events.reverse();
      }
      return this.#events.pop();
    };
    return receive(this.life, take);
  }

  #translate(record: MidiRecord): void {
    const { bytes, type, lost } = (this.#record = record);
    // A System Exclusive message must not be joined across a gap.
    if (lost > 0) this.#translator.parser.reset();
    this.#lost += lost;
    if (type === CONTROL_TYPE_OF.midi1) return this.#translator.pushMidi1(bytes, 0, bytes.length);
    const words = new Uint32Array(bytes.buffer, bytes.byteOffset, bytes.length >> 2);
    this.#translator.pushUmp(words, 0, words.length);
  }

  #add(data: MidiMessages[MidiProtocol]): void {
    const { time, offset } = this.#record;
    this.#events.push({
      data: data as MidiMessages[Protocol],
      time,
      offset,
      lostEvents: this.#lost,
    });
    this.#lost = 0;
  }
}
