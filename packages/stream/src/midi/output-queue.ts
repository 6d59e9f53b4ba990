import { invalidArgument } from '@pipewire-ts/client/internal';
import type { MidiNode } from '@pipewire-ts/engine';
import { CONTROL_TYPE_OF } from '@pipewire-ts/spa-node/internal';
import type { Lifetime } from '../host/life-cycle.js';
import { Turns } from '../queue/turns.js';
import type { MidiEncoder } from './encoder.js';

/** Feeds a MIDI output's queue on the data thread: sends in order, drains and flushes. */
export class OutputQueue {
  readonly #turns: Turns;

  constructor(
    private readonly life: Lifetime,
    private readonly node: MidiNode,
    private readonly encoder: MidiEncoder,
  ) {
    this.#turns = new Turns(life);
  }

  async send(data: ArrayLike<number>, time?: number): Promise<void> {
    const { queue } = this.node;
    if (time !== undefined && !Number.isFinite(time))
      throw invalidArgument('time', 'a number of seconds', time);
    const events = this.encoder.encode(data);
    const type = CONTROL_TYPE_OF[this.encoder.wire];
    let sent = 0;
    await this.#turns.take(() => {
      const due = time ?? queue.status().nextTime;
      const fill = (): boolean => {
        while (sent < events.length && queue.write(due, type, events[sent])) sent++;
        return sent === events.length;
      };
      // Room may have come just before the request for a wake-up, so this tries once more.
      return () => fill() || (queue.awaitProgress(), fill());
    });
  }

  drain(): Promise<void> {
    const { queue } = this.node;
    const drained = this.#turns.take(() => () => {
      queue.awaitProgress();
      const { delivered, written } = queue.status();
      return delivered === written;
    });
    // A drain that nobody awaits may be cut short by `close`.
    drained.catch(() => {});
    return drained;
  }

  async flush(): Promise<void> {
    this.life.checkOpen();
    const { queue } = this.node;
    const { written } = queue.status();
    queue.flush();
    this.node.nudge();
    this.#turns.callOff();
    await this.life.until(() => queue.status().consumed >= written);
  }
}
