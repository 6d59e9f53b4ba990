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
import { ErrorQueue, type Clarifier } from './error-queue.js';
import type { LocalNodeEvents } from './events.js';
import { Waiters } from './waiters.js';

/** What opening waits for once the daemon has added the node, such as a stream's link. */
export interface Readiness {
  /** Resolves when the node is ready for use. */
  wait(): Promise<void>;
  /** Completes the sentence "Timed out waiting for ...". */
  awaited(): string;
  /** A sentence on why the wait has timed out, or '' if the graph shows no cause. */
  explain?(): Promise<string>;
}

/** The user's events, and those that only other parts listen to. */
interface LifeEvents extends LocalNodeEvents {
  /** `open` has succeeded. */
  opened: [];
  /** The node has left a daemon's graph, and may join again. */
  left: [];
  /** `close` was called, perhaps on a node that had failed before. */
  closeCalled: [];
}

/**
 * Takes an engine's node into a daemon's graph, into the next daemon's after a restart, and to its
 * end. Every wait of the node goes through here, so that the end leaves no promise pending.
 */
export class LifeCycle<Node extends RealtimeNode = RealtimeNode> extends Emitter<LifeEvents> {
  readonly #waiters = new Waiters();
  readonly #errors = new ErrorQueue(() => this.closed);
  readonly #dependant: Dependant = {
    interrupted: (reason) => this.#leave(reason),
    restored: () => void this.#rejoin(),
    ended: (reason) => this.#end(reason),
  };
  #join!: () => Promise<void>;
  #isFatal?: (error: Error) => boolean;
  #isTolerated?: (error: Error) => boolean;
  #clientNode?: ClientNode;
  #opened = false;
  #active = true;
  #reportedXruns = 0;
  #endReason?: Error;
  #ending?: Promise<void>;

  constructor(
    readonly core: Core,
    readonly node: Node,
  ) {
    super();
    internalsOf(core).dependants.add(this.#dependant);
    node.on('failed', this.#end);
    node.onBell(this.#waiters.ring);
    node.on('update', () => {
      this.#waiters.recheck();
      const { xruns } = node.status;
      if (xruns > this.#reportedXruns) this.notify('xrun', (this.#reportedXruns = xruns));
    });
  }

  /** The node's global id; -1 while it has no daemon. */
  get id(): number {
    return this.#clientNode?.id ?? -1;
  }

  /** Whether `open` has succeeded. From then on, joining a graph is rejoining. */
  get opened(): boolean {
    return this.#opened;
  }

  get closed(): boolean {
    return this.#endReason !== undefined;
  }

  get endReason(): Error | undefined {
    return this.#endReason;
  }

  /**
   * Joins the graph and waits until the node is ready. A failure closes the node.
   * @param join - Calls `enter`, and does whatever has to follow, such as making links. It runs
   * again for each new daemon, and for `reenter`.
   */
  async open(limits: WaitOptions, join: () => Promise<void>, readiness?: Readiness): Promise<void> {
    this.#join = join;
    const awaited = (): string =>
      (this.id >= 0 && readiness?.awaited()) || 'the daemon to add the node';
    try {
      await withDeadline(limits, awaited, async () => {
        await join();
        await readiness?.wait();
        await this.node.prioritised;
      });
      this.checkOpen();
    } catch (error) {
      // Once the node has ended, whatever else went wrong follows from the end.
      const cause = this.#endReason ?? (await this.#explained(error as PipeWireError, readiness));
      await this.close();
      throw cause;
    }
    this.#opened = true;
    this.notify('opened');
  }

  /** Adds the node to the present daemon, with the props that `describe` gives. */
  async enter(describe: () => Props | Promise<Props>): Promise<void> {
    const session = liveSession(this.core);
    // The daemon and the session manager can admit the nodes' connection meanwhile.
    internalsOf(this.core).nodeSession();
    const props = await describe();
    this.checkOpen();
    if (session.endReason) throw session.endReason;
    const clientNode: ClientNode = new ClientNode(this.core, this.node, props, {
      bound: this.#waiters.recheck,
      refused: (error) => this.#errors.add(error, (clear) => this.report(clear)),
      // The daemon also confirms the removal of a node that `reenter` has replaced.
      ended: (reason) => this.#clientNode === clientNode && this.fail(reason),
      processRequested: () => this.notify('demand'),
    });
    this.#clientNode = clientNode;
    clientNode.setActive(this.#active);
    await this.untilRegistered(() => this.id >= 0);
    await this.core.sync();
  }

  /**
   * Replaces the daemon's node by one with a new id and new props, and keeps the node's data. While
   * there is no daemon this does nothing, as the next daemon gets new props anyway.
   */
  async reenter(): Promise<void> {
    if (!this.#withdraw()) return;
    try {
      await this.#join();
    } catch (error) {
      if (!internalsOf(this.core).session.endReason) this.#end(error as Error);
      throw error;
    }
  }

  /** Only an active node's links negotiate and run. The setting holds for later daemons too. */
  setActive(active: boolean): void {
    this.#active = active;
    this.#clientNode?.setActive(active);
  }

  /** Tells the present daemon of props that have changed. */
  updateProps(props: Props): void {
    if (!this.closed) this.#clientNode?.describeNode(props);
  }

  /** Resolves once other clients can see the changes made so far, or at once without a daemon. */
  async published(): Promise<void> {
    // Whatever a lost daemon missed, the next daemon is told.
    if (this.#clientNode) await this.core.sync().catch(() => {});
    this.checkOpen();
  }

  /** Resolves once `condition` holds, and fails if `condition` throws or the node ends first. */
  until(condition: () => boolean): Promise<void> {
    return this.#waiters.until(() => (this.checkOpen(), condition()));
  }

  /** Calls `wake` once: at the node's next bell or update, or at its end. `wake` must not throw. */
  sleep(wake: () => void): void {
    this.#waiters.sleep(wake);
  }

  /** Like `until`, for a condition on the present daemon's registry. Fails if that daemon goes. */
  async untilRegistered(condition: () => boolean): Promise<void> {
    const session = liveSession(this.core);
    this.core.registry.on('add', this.#waiters.recheck);
    try {
      await this.until(() => {
        if (session.endReason) throw session.endReason;
        return condition();
      });
    } finally {
      this.core.registry.off('add', this.#waiters.recheck);
    }
  }

  /** Has every wait and watcher look at the node again, as after news from the data thread. */
  wake(): void {
    this.node.emit('update');
  }

  /** Lets `clarifier` improve the daemon's errors, and those given to `fail`. */
  clarifyErrors(clarifier: Clarifier): void {
    this.#errors.addClarifier(clarifier);
  }

  /** Says which reported errors end the node once it is open. By default none does. */
  endOn(isFatal: (error: Error) => boolean): void {
    this.#isFatal = isFatal;
  }

  /** Says which reported errors end neither the node nor its opening. By default all end opening. */
  tolerate(isTolerated: (error: Error) => boolean): void {
    this.#isTolerated = isTolerated;
  }

  /** Emits an error that an open node can outlive, as when one peer's link fails. It ends opening. */
  report(error: Error): void {
    const ends = !this.#isTolerated?.(error) && (!this.#opened || this.#isFatal?.(error));
    if (ends) this.#end(error);
    else this.notify('error', error);
  }

  /** Ends the node, after the errors that came earlier. */
  fail(reason: Error): void {
    this.#errors.add(reason, this.#end);
  }

  /** Throws the reason why the node has ended, if it has. */
  checkOpen(): void {
    if (this.#endReason) throw this.#endReason;
  }

  async close(): Promise<void> {
    this.#end(new PipeWireError('ERR_CLOSED', 'The node was closed.'));
    this.notify('closeCalled');
    await this.#ending;
  }

  /** Adds to a timeout what the graph shows about its cause. */
  async #explained(error: PipeWireError, readiness?: Readiness): Promise<unknown> {
    if (error?.code !== 'ERR_TIMEOUT') return error;
    const explain = (): Promise<string> | string => (this.id >= 0 && readiness?.explain?.()) || '';
    const cause = await explainTimeout(this.core, explain);
    return new PipeWireError(error.code, `${error.message} ${cause}`.trim());
  }

  /** Takes the node out of the daemon's graph, and returns whether it was there. */
  #withdraw(): boolean {
    const wasThere = this.#clientNode !== undefined;
    this.#clientNode?.close();
    this.#clientNode = undefined;
    this.notify('left');
    this.node.detach();
    this.#waiters.recheck();
    return wasThere;
  }

  #leave(reason: Error): void {
    if (!this.#opened) return this.#end(reason);
    if (this.#withdraw()) this.notify('disconnect', reason);
  }

  async #rejoin(): Promise<void> {
    const { session } = internalsOf(this.core);
    try {
      await this.#join();
      this.notify('reconnect');
    } catch (error) {
      if (!session.endReason) this.#end(error as Error);
    }
  }

  readonly #end = (reason: Error): void => {
    if (this.#endReason) return;
    this.#endReason = reason;
    const { cleanUps, dependants } = internalsOf(this.core);
    dependants.delete(this.#dependant);
    this.#clientNode?.close();
    const ending: Promise<void> = this.node.close().then(() => void cleanUps.delete(ending));
    cleanUps.add((this.#ending = ending));
    this.#waiters.recheck();
    if (!isClosure(reason)) this.notify('error', reason);
    this.notify('close');
  };
}

/** What a queue needs of a life cycle: to wait, and to know when and why waiting is over. */
export type Lifetime = Pick<
  LifeCycle,
  'until' | 'sleep' | 'wake' | 'checkOpen' | 'endReason' | 'close'
>;

/** Whether this process ended the node on purpose. */
export function isClosure(reason: Error): boolean {
  return (reason as PipeWireError).code === 'ERR_CLOSED';
}
