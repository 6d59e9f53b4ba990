import { Face, relay } from '../host/events.js';
import type { ControlEvents, ControlLife } from './control-life.js';

/** A device or a monitor that runs on this thread. */
export abstract class ExportedControl<
  Events extends ControlEvents & Record<keyof Events, unknown[]>,
> extends Face<Events> {
  readonly #life: ControlLife;

  /** @internal */
  constructor(life: ControlLife) {
    super();
    this.#life = life;
    relay(life, this, ['error', 'close']);
  }

  /** Whether the plugin has ended, by `close()`, with its core, or after an error. */
  get closed(): boolean {
    return this.#life.closed;
  }

  /** Removes all nodes and devices that the plugin has added, and then the plugin. Idempotent. */
  close(): Promise<void> {
    return this.#life.close();
  }

  /** Calls `close`, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
