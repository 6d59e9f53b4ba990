import type { Core } from '@pipewire-ts/client';
import type { MidiProtocol } from '@pipewire-ts/spa-node';
import { midiWireOf } from '../host/daemon-release.js';
import type { LocalNodeEvents } from '../host/events.js';
import { MidiEncoder } from './encoder.js';
import { MidiParts } from './midi-parts.js';
import { MidiStream } from './midi-stream.js';
import type { MidiMessages, MidiOptions } from './options.js';
import { OutputQueue } from './output-queue.js';

/** Sends MIDI to all of its links, each message at its frame. */
export class MidiOutput<Protocol extends MidiProtocol = 'midi1'> extends MidiStream<
  Protocol,
  LocalNodeEvents
> {
  readonly #queue: OutputQueue;

  /** @internal */
  constructor(parts: MidiParts<Protocol>, queue: OutputQueue) {
    super(parts);
    this.#queue = queue;
  }

  /**
   * Queues messages, and waits only while about 32,000 events are queued. Where the peers take no
   * UMP, packets are translated.
   * @param data - One or more whole messages, of at most 262,144 bytes or words together.
   * @param time - When to send, in seconds on the clock of `currentTime`. Calls need not be in order
   * of time. By default, or if the time has passed, the messages go at the start of the next cycle.
   * @throws `ERR_INVALID_ARGUMENT` for anything but whole messages.
   */
  send(data: MidiMessages[Protocol] | readonly number[], time?: number): Promise<void> {
    return this.#queue.send(data, time);
  }

  /** Resolves once the peers have all messages that were sent, however late their `time` is. */
  drain(): Promise<void> {
    return this.#queue.drain();
  }

  /** Drops all messages that are still queued. Calls of `send` and `drain` that are waiting resolve. */
  flush(): Promise<void> {
    return this.#queue.flush();
  }
}

/**
 * Opens a node with one MIDI output port. With a `target`, it resolves once the link runs.
 * @throws `ERR_INVALID_ARGUMENT` for a wrong option, or `ERR_NOT_FOUND` for a wrong target.
 * @example
 * ```ts
 * const output = await openMidiOutput(core, { target: 'synth' });
 * await output.send([0x90, 60, 100]);
 * await output.send([0x80, 60, 0], output.currentTime + 0.5);
 * await output.drain();
 * ```
 */
export async function openMidiOutput<Protocol extends MidiProtocol = 'midi1'>(
  core: Core,
  options: MidiOptions<Protocol> = {},
): Promise<MidiOutput<Protocol>> {
  const parts = new MidiParts(core, 'output', options);
  const { life, protocol } = parts;
  const encoder = new MidiEncoder(protocol, midiWireOf(core) ?? protocol);
  await parts.open();
  return new MidiOutput(parts, new OutputQueue(life, life.node, encoder));
}
