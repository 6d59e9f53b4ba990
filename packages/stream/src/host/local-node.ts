import { cycleSeconds, triggerCycle } from './cycles.js';
import { Face, relay, type LocalNodeEvents } from './events.js';
import type { LifeCycle } from './life-cycle.js';

/** A node that runs in this process and takes part in a daemon's graph. */
export abstract class LocalNode<
  Events extends LocalNodeEvents & Record<keyof Events, unknown[]>,
> extends Face<Events> {
  readonly #life: LifeCycle;

  /** @internal */
  constructor(life: LifeCycle) {
    super();
    this.#life = life;
    relay(life, this, ['error', 'close', 'xrun', 'demand', 'disconnect', 'reconnect']);
  }

  /** The node's global id; -1 while it has no daemon. */
  get id(): number {
    return this.#life.id;
  }

  /** Whether the node has ended, by `close()`, with its core, or after an error. */
  get closed(): boolean {
    return this.#life.closed;
  }

  /** Whether the node's thread runs at realtime priority. */
  get realtime(): boolean {
    return this.#life.node.realtime;
  }

  /** How often the node has missed one or more cycles. */
  get xruns(): number {
    return this.#life.node.status.xruns;
  }

  /**
   * The length of the graph's cycle in seconds, which is the latency granted; 0 while the node is
   * idle.
   */
  get latency(): number {
    return cycleSeconds(this.#life.node);
  }

  /** Whether the node was opened with `driver`, and the graph is running on the node's clock. */
  get driving(): boolean {
    return this.#life.node.driving;
  }

  /**
   * Runs one cycle of the graph that the node drives, after the cycles that were asked for earlier.
   * @returns true once the cycle is over, or false if the node is not driving.
   * @throws `ERR_UNSUPPORTED` unless the node was opened with `driver: 'demand'`.
   */
  trigger(): Promise<boolean> {
    return triggerCycle(this.#life);
  }

  /** Removes the node at once, without draining. Pending calls fail with `ERR_CLOSED`. Idempotent. */
  close(): Promise<void> {
    return this.#life.close();
  }

  /** Calls `close`, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
