import type { Core, WaitOptions } from '@pipewire-ts/client';
import {
  Emitter,
  internalsOf,
  invalidArgument,
  liveSession,
  withDeadline,
  type Dependant,
} from '@pipewire-ts/client/internal';
import type { ControlOwner, HostedDevice, HostedMonitor } from '@pipewire-ts/engine';
import type { PluginArgs } from '@pipewire-ts/spa-node';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { isClosure } from '../host/life-cycle.js';

/** The options of devices and monitors. `timeout` also applies to each node or device that they add. */
export interface ControlOptions extends WaitOptions {
  /** What the plugin gets as `host.args`; an empty object by default. */
  args?: PluginArgs;
  /** The URL of a module to import before the plugin, here and on the workers of the plugin's nodes. */
  preload?: URL | string;
}

/** The events of devices and monitors. */
export interface ControlEvents {
  /**
   * The plugin, or a node or device that it has added, has a problem. If the plugin cannot go on,
   * `close` follows. Problems from opening are emitted just after opening has resolved. This event
   * needs no listener.
   */
  error: [error: Error];
  /** The plugin has ended, by `close()`, with its core, or after an error. Emitted once. */
  close: [];
}

/** The user's events, and those that only other parts listen to. */
interface ControlLifeEvents extends ControlEvents {
  /** The daemon has gone since opening, and the core is trying to reach one again. */
  interrupted: [reason: Error];
  /** The core has reached a new daemon. */
  restored: [];
  /** The plugin is being closed. The user hears of the end next. */
  ending: [];
}

/** The life cycle of a device or monitor plugin, which runs on this thread. */
export class ControlLife extends Emitter<ControlLifeEvents> {
  readonly #ended = new AbortController();
  readonly #dependant: Dependant = {
    interrupted: (reason) => (this.#opened ? this.notify('interrupted', reason) : this.end(reason)),
    restored: () => this.notify('restored'),
    ended: (reason) => this.end(reason),
  };
  #plugin?: HostedDevice | HostedMonitor;
  #opened = false;
  /** The errors that come before the user can listen. */
  #earlyErrors?: Error[] = [];
  #ending?: Promise<void>;

  constructor(
    readonly core: Core,
    readonly options: ControlOptions,
  ) {
    super();
    if (typeof options !== 'object' || !options)
      throw invalidArgument('options', 'an object', options);
  }

  get closed(): boolean {
    return this.#ended.signal.aborted;
  }

  /**
   * Starts the plugin, and then the children that its `create` has added. Only the plugin's own
   * failure ends the opening.
   * @param join - Puts the plugin into the graph, before its children start.
   */
  async open(
    load: (owner: ControlOwner) => Promise<HostedDevice | HostedMonitor>,
    join?: () => Promise<void>,
  ): Promise<void> {
    liveSession(this.core);
    internalsOf(this.core).dependants.add(this.#dependant);
    const { signal } = this.#ended;
    const start = async (): Promise<void> => {
      const plugin = await load({ error: (error) => this.#report(error), failed: this.end });
      signal.throwIfAborted();
      await (this.#plugin = plugin).create();
      signal.throwIfAborted();
      await join?.();
    };
    const awaited = (): string => `the plugin ${this.#plugin?.name ?? 'module'} to start`;
    const limits = {
      timeout: this.options.timeout,
      signal: AbortSignal.any([signal, this.options.signal ?? signal]),
    };
    try {
      await withDeadline(limits, awaited, start);
      // Each child has a deadline of its own, and a child that misses it is only an error event.
      await withDeadline({ ...limits, timeout: Infinity }, awaited, () =>
        this.#plugin!.startChildren(),
      );
      signal.throwIfAborted();
    } catch (error) {
      await this.close();
      throw error;
    }
    this.#opened = true;
    setImmediate(() => this.#releaseErrors());
  }

  /** The options that a node or device inherits from the plugin that adds it. */
  childOptions(signal: AbortSignal): ControlOptions {
    return { timeout: this.options.timeout, preload: this.options.preload, signal };
  }

  async close(): Promise<void> {
    this.end(new PipeWireError('ERR_CLOSED', 'The plugin was closed.'));
    await this.#ending;
  }

  readonly end = (reason: Error): void => {
    if (this.closed) return;
    this.#ended.abort(reason);
    const { cleanUps, dependants } = internalsOf(this.core);
    dependants.delete(this.#dependant);
    const ending: Promise<void> = Promise.resolve(this.#plugin?.close()).then(
      () => void cleanUps.delete(ending),
    );
    cleanUps.add((this.#ending = ending));
    this.notify('ending');
    this.#releaseErrors();
    if (!isClosure(reason)) this.#report(reason);
    this.notify('close');
  };

  #report(error: Error): void {
    if (this.#earlyErrors) this.#earlyErrors.push(error);
    else this.notify('error', error);
  }

  #releaseErrors(): void {
    const errors = this.#earlyErrors ?? [];
    this.#earlyErrors = undefined;
    for (const error of errors) this.#report(error);
  }
}
