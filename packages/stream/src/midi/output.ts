import type { Core } from '@pipewire-ts/client';
import { invalidArgument } from '@pipewire-ts/client/internal';
import type { MidiProtocol } from '@pipewire-ts/spa-node';
import { CONTROL_TYPE_OF } from '@pipewire-ts/spa-node/internal';
import { midiWireOf } from '../host/daemon-release.js';
import type { LocalNodeEvents } from '../host/local-node.js';
import { MidiEncoder } from './encoder.js';
import { MidiStream, type MidiMessages, type MidiOptions } from './midi-stream.js';

/** Sends MIDI to all of its links, each message at its frame. */
export class MidiOutput<Protocol extends MidiProtocol = 'midi1'> extends MidiStream<
  Protocol,
  LocalNodeEvents
> {
  readonly #encoder: MidiEncoder;

  /** @internal */
  constructor(core: Core, options: MidiOptions<Protocol>) {
    super(core, 'output', options);
    this.#encoder = new MidiEncoder(this.protocol, midiWireOf(core) ?? this.protocol);
  }

  /**
   * Queues one or more whole messages, of at most 262,144 bytes or words together. It waits only
   * while about 32,000 events are queued. Where the peers take no UMP, packets are translated.
   * @param time - When to send, on the clock of `currentTime`. Calls need not be in order of time.
   * By default, or if that has passed, at the start of the next cycle.
   * @throws `ERR_INVALID_ARGUMENT` for anything but whole messages.
   */
  async send(data: MidiMessages[Protocol] | readonly number[], time?: number): Promise<void> {
    const { queue } = this.node;
    if (time !== undefined && !Number.isFinite(time))
      throw invalidArgument('time', 'a number of seconds', time);
    const events = this.#encoder.encode(data);
    const type = CONTROL_TYPE_OF[this.#encoder.wire];
    let sent = 0;
    await this.inTurn(() => {
      const due = time ?? this.currentTime;
      const fill = (): boolean => {
        while (sent < events.length && queue.write(due, type, events[sent])) sent++;
        return sent === events.length;
      };
      return () => fill() || (queue.awaitProgress(), fill());
    });
  }

  /** Resolves once the peers have all that was sent, whatever its time. */
  drain(): Promise<void> {
    const { queue } = this.node;
    return this.inTurn(() => () => {
      queue.awaitProgress();
      const { delivered, written } = queue.status();
      return delivered === written;
    });
  }

  /** Drops all that has not been sent. Calls of `send` and `drain` that are waiting resolve. */
  async flush(): Promise<void> {
    this.checkOpen();
    const { queue } = this.node;
    const { written } = queue.status();
    queue.flush();
    this.node.nudge();
    this.callOffTurns();
    await this.until(() => queue.status().consumed >= written);
  }
}

/**
 * Opens a node with one MIDI output port. With a `target`, it resolves once that is linked.
 * @throws `ERR_INVALID_ARGUMENT` for a wrong option, or `ERR_NOT_FOUND` for a wrong target.
 */
export async function openMidiOutput<Protocol extends MidiProtocol = 'midi1'>(
  core: Core,
  options: MidiOptions<Protocol> = {},
): Promise<MidiOutput<Protocol>> {
  return new MidiOutput(core, options).open(options);
}
