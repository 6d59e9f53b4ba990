import type { StreamNode } from '@pipewire-ts/engine';
import type { LocalNodeEvents } from './events.js';
import type { FlowSwitch } from './flow-switch.js';
import type { LifeCycle } from './life-cycle.js';
import { LocalNode } from './local-node.js';

/** The parts behind every stream. */
export interface StreamParts {
  life: LifeCycle<StreamNode>;
  flow: FlowSwitch;
}

/** A node through which this process sends or receives media. */
export abstract class Stream<
  Events extends LocalNodeEvents & Record<keyof Events, unknown[]>,
> extends LocalNode<Events> {
  readonly #node: StreamNode;
  readonly #flow: FlowSwitch;

  /** @internal */
  constructor({ life, flow }: StreamParts) {
    super(life);
    this.#node = life.node;
    this.#flow = flow;
  }

  /** Whether the stream is linked and running. While it is not, what you send waits. */
  get flowing(): boolean {
    return this.#node.flowing;
  }

  /** Whether `pause` was called, and `resume` not since. */
  get paused(): boolean {
    return this.#node.paused;
  }

  /** Stops the stream from the next cycle on, and keeps what is queued. Its device may then go idle. */
  pause(): Promise<void> {
    return this.#flow.setPaused(true);
  }

  /** Goes on where `pause` stopped, as soon as the graph runs again. */
  resume(): Promise<void> {
    return this.#flow.setPaused(false);
  }
}
