import type { MidiNode } from '@pipewire-ts/engine';
import type { MidiProtocol } from '@pipewire-ts/spa-node';
import type { LocalNodeEvents } from '../host/events.js';
import { Stream } from '../host/stream.js';
import type { MidiParts } from './midi-parts.js';

/** What MIDI inputs and outputs have in common. */
export abstract class MidiStream<
  Protocol extends MidiProtocol,
  Events extends LocalNodeEvents & Record<keyof Events, unknown[]>,
> extends Stream<Events> {
  /** The form of the messages that you send or receive, whatever the peers use. */
  readonly protocol: Protocol;
  readonly #node: MidiNode;

  /** @internal */
  constructor(parts: MidiParts<Protocol>) {
    super(parts);
    this.protocol = parts.protocol;
    this.#node = parts.life.node;
  }

  /** When the next cycle begins, in the seconds that the stream has been flowing. */
  get currentTime(): number {
    return this.#node.queue.status().nextTime;
  }
}
