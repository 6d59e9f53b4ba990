import type { Core } from '@pipewire-ts/client';
import type { MidiRecord } from '@pipewire-ts/native-core/internal';
import type { MidiProtocol } from '@pipewire-ts/spa-node';
import { CONTROL_TYPE_OF, MidiTranslator } from '@pipewire-ts/spa-node/internal';
import type { LocalNodeEvents } from '../host/local-node.js';
import { MidiStream, type MidiMessages, type MidiOptions } from './midi-stream.js';

/** One message that was received. It is yours to keep. */
export interface MidiEvent<Protocol extends MidiProtocol = 'midi1'> {
  data: MidiMessages[Protocol];
  /** On the clock of the stream's `currentTime`, exact to a frame of the graph. */
  time: number;
  /** The frame within its cycle. */
  offset: number;
  /** Events that were dropped just before this one, because reading fell behind. */
  lostEvents: number;
}

/** The events of a {@link MidiInput}. */
export interface MidiInputEvents extends LocalNodeEvents {
  /** The buffer is full, and new events are dropped. `count` is the total so far. */
  overrun: [count: number];
}

/** Receives MIDI from all of its links, which `for await` gives as whole messages in order. */
export class MidiInput<Protocol extends MidiProtocol = 'midi1'> extends MidiStream<
  Protocol,
  MidiInputEvents
> {
  readonly #translator: MidiTranslator;
  #events: MidiEvent<Protocol>[] = [];
  #record!: MidiRecord;
  #lost = 0;

  /** @internal */
  constructor(core: Core, options: MidiOptions<Protocol>) {
    super(core, 'input', options);
    this.#translator = new MidiTranslator(
      this.protocol === 'ump'
        ? { ump: (words, start, length) => this.#add(words.slice(start, start + length)) }
        : { midi1: (bytes, length) => this.#add(bytes.slice(0, length)) },
    );
    let reported = 0;
    this.node.on('update', () => {
      if (this.overruns > reported) this.notify('overrun', (reported = this.overruns));
    });
  }

  /** How often events had to be dropped. A gap counts once, however long it is. */
  get overruns(): number {
    return this.node.queue.status().overruns;
  }

  /**
   * Gives all that was received, then ends if the stream was closed, or throws if it failed.
   * Leaving the loop closes the stream.
   */
  [Symbol.asyncIterator](): AsyncGenerator<MidiEvent<Protocol>, void> {
    const { queue } = this.node;
    const take = (): MidiEvent<Protocol> | undefined => {
      if (this.#events.length === 0) {
        for (const record of queue.read()) this.#translate(record);
        this.#events.reverse();
      }
      return this.#events.pop();
    };
    return this.received(take, () => {
      const { written, consumed } = queue.status();
      return written > consumed;
    });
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

/**
 * Opens a node with one MIDI input port. With a `target`, it resolves once that is linked.
 * @throws `ERR_INVALID_ARGUMENT` for a wrong option, or `ERR_NOT_FOUND` for a wrong target.
 */
export async function openMidiInput<Protocol extends MidiProtocol = 'midi1'>(
  core: Core,
  options: MidiOptions<Protocol> = {},
): Promise<MidiInput<Protocol>> {
  return new MidiInput(core, options).open(options);
}
