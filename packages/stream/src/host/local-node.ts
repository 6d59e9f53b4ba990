import type { Core, Props, WaitOptions } from '@pipewire-ts/client';
import {
  Emitter,
  internalsOf,
  liveSession,
  withDeadline,
  type Dependant,
} from '@pipewire-ts/client/internal';
import type { RealtimeNode } from '@pipewire-ts/engine';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { explainTimeout } from '../routing/diagnosis.js';
import { ClientNode } from './client-node.js';

/** The events of every node. */
export interface LocalNodeEvents {
  /** Something went wrong. If the node cannot go on, `close` follows. It needs no listener. */
  error: [error: Error];
  close: [];
  /** The node has missed one or more cycles. `count` is the total so far. */
  xrun: [count: number];
  /** The node drives on demand, and one of its followers asks for a cycle. */
  demand: [];
  /** With the core's `reconnect`: the daemon has gone. The node keeps its data and waits. */
  disconnect: [error: Error];
  /** The node is in the new daemon's graph, under a new `id`. */
  reconnect: [];
}

/** How long the daemon gets to show what lies behind an error. */
const CLARIFY_MS = 1000;

/** A node that runs in this process and takes part in a daemon's graph. */
export abstract class LocalNode<
  Events extends LocalNodeEvents & Record<keyof Events, unknown[]>,
> extends Emitter<Events> {
  readonly #node: RealtimeNode;
  readonly #waiters = new Set<() => void>();
  readonly #events = this as unknown as Emitter<LocalNodeEvents>;
  readonly #dependant: Dependant = {
    interrupted: (reason) => this.#leave(reason),
    restored: () => void this.#rejoin(),
    ended: (reason) => this.#end(reason),
  };
  #clientNode?: ClientNode;
  #opened = false;
  #active = true;
  #reportedXruns = 0;
  #endReason?: Error;
  #ending?: Promise<void>;
  /** The end of the errors that wait for `clarify`, which later ones must not overtake. */
  #clarifying?: Promise<void>;

  /** @internal */
  constructor(
    /** @internal */
    protected readonly core: Core,
    node: RealtimeNode,
  ) {
    super();
    this.#node = node;
    internalsOf(core).dependants.add(this.#dependant);
    node.on('failed', this.#end);
    node.on('update', () => {
      this.#recheck();
      const { xruns } = this;
      if (xruns > this.#reportedXruns) this.#events.notify('xrun', (this.#reportedXruns = xruns));
    });
  }

  /** The node's global id; -1 while it has no daemon. */
  get id(): number {
    return this.#clientNode?.id ?? -1;
  }

  get closed(): boolean {
    return this.#endReason !== undefined;
  }

  /** Whether the node's thread runs at realtime priority. */
  get realtime(): boolean {
    return this.#node.realtime;
  }

  /** How often the node has missed one or more cycles. */
  get xruns(): number {
    return this.#node.status.xruns;
  }

  /** The length of the graph's cycle in seconds, which is the latency granted; 0 while it is idle. */
  get latency(): number {
    const { quantum, rate } = this.#node.clock;
    return this.#node.started && rate > 0 ? quantum / rate : 0;
  }

  /** Whether the node was opened with `driver`, and the graph is running on its clock. */
  get driving(): boolean {
    return this.#node.driving;
  }

  /**
   * Runs one cycle of the graph that the node drives on demand, after those asked for earlier.
   * @returns true once it is over, or false if the node is not driving.
   */
  async trigger(): Promise<boolean> {
    if (this.#endReason) throw this.#endReason;
    if (this.#node.driverMode !== 'demand')
      throw new PipeWireError('ERR_UNSUPPORTED', "trigger() needs the option driver: 'demand'.");
    if (!this.driving) return false;
    const demand = this.#node.demandCycle();
    await this.until(() => this.#node.status.servedDemands >= demand);
    return this.driving;
  }

  /** Removes the node at once. Pending calls fail with `ERR_CLOSED`. Idempotent. */
  async close(): Promise<void> {
    this.#end(new PipeWireError('ERR_CLOSED', 'The node was closed.'));
    await this.#ending;
  }

  /** For `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /**
   * Enters the graph, and closes the node if that fails.
   * @internal
   */
  async open(limits: WaitOptions): Promise<this> {
    const awaited = (): string =>
      (this.id >= 0 && this.awaited?.()) || 'the daemon to add the node';
    try {
      await withDeadline(limits, awaited, async () => {
        await this.#join();
        await this.settle?.();
        await this.#node.prioritised;
      });
      if (this.#endReason) throw this.#endReason;
      this.#opened = true;
      return this;
    } catch (error) {
      // Once the node has ended, whatever else went wrong follows from that.
      const cause = this.#endReason ?? (await this.#explained(error as PipeWireError));
      await this.close();
      throw cause;
    }
  }

  /**
   * Gets the node ready for a daemon, and gives its properties.
   * @internal
   */
  protected abstract describe(rejoining: boolean): Promise<Props>;

  /**
   * What follows each time that a daemon has added the node.
   * @internal
   */
  protected joined?(): Promise<void>;

  /**
   * What else opening waits for, and how to name that.
   * @internal
   */
  protected settle?(): Promise<void>;
  /** @internal */
  protected awaited?(): string;

  /**
   * A sentence on why opening has timed out, if the graph shows that.
   * @internal
   */
  protected explain?(): Promise<string>;

  /**
   * For an error from the daemon: one that names its cause, if it takes a look at the graph to do so.
   * @internal
   */
  protected clarify?(error: PipeWireError): Promise<Error> | undefined;

  /**
   * The node has left a daemon's graph, and may join again.
   * @internal
   */
  protected left?(): void;

  /** @internal */
  protected get opened(): boolean {
    return this.#opened;
  }

  /**
   * Replaces the node in the daemon by one with a new id and new properties, keeping its data.
   * Without a daemon, the next one gets these.
   * @internal
   */
  protected async reenter(): Promise<void> {
    if (!this.#withdraw()) return;
    try {
      await this.#join();
    } catch (error) {
      if (!internalsOf(this.core).session.endReason) this.#end(error as Error);
      throw error;
    }
  }

  /**
   * Once open, a node outlives an error unless `endsOn` says otherwise: a peer's link may fail.
   * @internal
   */
  protected report(error: Error): void {
    if (!this.#opened || this.endsOn?.(error)) this.#end(error);
    else this.#events.notify('error', error);
  }

  /** @internal */
  protected currentProps?(): Props;

  /** @internal */
  protected endsOn?(error: Error): boolean;

  /** @internal */
  protected fail(reason: Error): void {
    this.#inOrder(reason, this.#end);
  }

  /** @internal */
  protected get endReason(): Error | undefined {
    return this.#endReason;
  }

  /** @internal */
  protected checkOpen(): void {
    if (this.#endReason) throw this.#endReason;
  }

  /** @internal */
  protected setActive(active: boolean): void {
    this.#active = active;
    this.#clientNode?.setActive(active);
  }

  /**
   * Resolves once others can see the changes made so far, or at once without a daemon.
   * @internal
   */
  protected async published(): Promise<void> {
    // Whatever a lost daemon missed, the next one is told.
    if (this.#clientNode) await this.core.sync().catch(() => {});
    this.checkOpen();
  }

  /**
   * Resolves once `condition` holds, and fails if it throws or the node ends first.
   * @internal
   */
  protected until(condition: () => boolean): Promise<void> {
    return new Promise((resolve, reject) => {
      const check = (): void => {
        try {
          this.checkOpen();
          if (!condition()) return;
          resolve();
        } catch (error) {
          reject(error instanceof Error ? error : new Error(String(error)));
        }
        this.#waiters.delete(check);
      };
      this.#waiters.add(check);
      check();
    });
  }

  /**
   * Like `until`, for a condition on the present daemon's registry.
   * @internal
   */
  protected async untilRegistered(condition: () => boolean): Promise<void> {
    const session = liveSession(this.core);
    this.core.registry.on('add', this.#recheck);
    try {
      await this.until(() => {
        if (session.endReason) throw session.endReason;
        return condition();
      });
    } finally {
      this.core.registry.off('add', this.#recheck);
    }
  }

  async #join(): Promise<void> {
    const session = liveSession(this.core);
    const props = await this.describe(this.#opened);
    this.checkOpen();
    if (session.endReason) throw session.endReason;
    const clientNode: ClientNode = new ClientNode(this.core, this.#node, props, {
      bound: this.#recheck,
      refused: (error) => this.#inOrder(error, (clear) => this.report(clear)),
      // The daemon also confirms the removal of a node that `reenter` has replaced.
      ended: (reason) => this.#clientNode === clientNode && this.fail(reason),
      changedProps: () => this.currentProps?.(),
      processRequested: () => this.#events.notify('demand'),
    });
    this.#clientNode = clientNode;
    clientNode.setActive(this.#active);
    await this.untilRegistered(() => this.id >= 0);
    await this.core.sync();
    await this.joined?.();
  }

  #inOrder(error: Error, act: (error: Error) => void): void {
    const clearer = this.clarify?.(error as PipeWireError);
    if (!clearer && !this.#clarifying) return act(error);
    const known = withDeadline(
      { timeout: CLARIFY_MS },
      String,
      async () => (await clearer) ?? error,
    );
    const turn: Promise<void> = Promise.all([known.catch(() => error), this.#clarifying]).then(
      ([clear]) => {
        if (this.#clarifying === turn) this.#clarifying = undefined;
        if (!this.closed) act(clear);
      },
    );
    this.#clarifying = turn;
  }

  async #explained(error: PipeWireError): Promise<unknown> {
    if (error?.code !== 'ERR_TIMEOUT') return error;
    const cause = await explainTimeout(this.core, () => (this.id >= 0 && this.explain?.()) || '');
    return new PipeWireError(error.code, `${error.message} ${cause}`.trim());
  }

  /** Returns whether the node was in a daemon's graph. */
  #withdraw(): boolean {
    const wasThere = this.#clientNode !== undefined;
    this.#clientNode?.close();
    this.#clientNode = undefined;
    this.left?.();
    this.#node.detach();
    this.#recheck();
    return wasThere;
  }

  #leave(reason: Error): void {
    if (!this.#opened) return this.#end(reason);
    if (this.#withdraw()) this.#events.notify('disconnect', reason);
  }

  async #rejoin(): Promise<void> {
    const { session } = internalsOf(this.core);
    try {
      await this.#join();
      this.#events.notify('reconnect');
    } catch (error) {
      if (!session.endReason) this.#end(error as Error);
    }
  }

  readonly #recheck = (): void => this.#waiters.forEach((check) => check());

  readonly #end = (reason: Error): void => {
    if (this.#endReason) return;
    this.#endReason = reason;
    const { cleanUps, dependants } = internalsOf(this.core);
    dependants.delete(this.#dependant);
    this.#clientNode?.close();
    const ending: Promise<void> = this.#node.close().then(() => void cleanUps.delete(ending));
    cleanUps.add((this.#ending = ending));
    this.#recheck();
    if (!isClosure(reason)) this.#events.notify('error', reason);
    this.#events.notify('close');
  };
}

/** Whether this process ended the node on purpose. */
export function isClosure(reason: Error): boolean {
  return (reason as PipeWireError).code === 'ERR_CLOSED';
}
