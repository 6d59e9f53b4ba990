import type { Core } from '@pipewire-ts/client';
import type { MidiProtocol } from '@pipewire-ts/spa-node';
import { relay, type LocalNodeEvents } from '../host/events.js';
import { InputQueue, type MidiEvent } from './input-queue.js';
import { MidiParts } from './midi-parts.js';
import { MidiStream } from './midi-stream.js';
import type { MidiOptions } from './options.js';

/** The events of a {@link MidiInput}. */
export interface MidiInputEvents extends LocalNodeEvents {
  /** The buffer is full, and new events are dropped until you read. `count` is the total so far. */
  overrun: [count: number];
}

/** Receives MIDI from all of its links, which `for await` gives as whole messages in order. */
export class MidiInput<Protocol extends MidiProtocol = 'midi1'> extends MidiStream<
  Protocol,
  MidiInputEvents
> {
  readonly #queue: InputQueue<Protocol>;

  /** @internal */
  constructor(parts: MidiParts<Protocol>, queue: InputQueue<Protocol>) {
    super(parts);
    this.#queue = queue;
    relay(queue, this, ['overrun']);
  }

  /** How often events had to be dropped. A gap counts once, however long it is. */
  get overruns(): number {
    return this.#queue.overruns;
  }

  /**
   * Gives all that was received. The loop then ends if the stream was closed, or throws if the
   * stream failed. Leaving the loop closes the stream.
   */
  [Symbol.asyncIterator](): AsyncGenerator<MidiEvent<Protocol>, void> {
    return this.#queue.events();
  }
}

/**
 * Opens a node with one MIDI input port. With a `target`, it resolves once the link runs.
 * @throws `ERR_INVALID_ARGUMENT` for a wrong option, or `ERR_NOT_FOUND` for a wrong target.
 * @example
 * ```ts
 * const input = await openMidiInput(core, { target: 'keyboard' });
 * for await (const { data, time } of input) console.log(time, data);
 * ```
 */
export async function openMidiInput<Protocol extends MidiProtocol = 'midi1'>(
  core: Core,
  options: MidiOptions<Protocol> = {},
): Promise<MidiInput<Protocol>> {
  const parts = new MidiParts(core, 'input', options);
  const queue = new InputQueue(parts.life, parts.life.node, parts.protocol);
  await parts.open();
  return new MidiInput(parts, queue);
}
