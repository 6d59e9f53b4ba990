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
import { isClosure } from '../host/local-node.js';

/** The options of devices and monitors. `timeout` also applies to each thing that they add. */
export interface ControlOptions extends WaitOptions {
  /** What the plugin gets as `host.args`. */
  args?: PluginArgs;
  /** The URL of a module to import before the plugin, and on the workers of its nodes. */
  preload?: URL | string;
}

/** The events of devices and monitors. */
export interface ControlEvents {
  /**
   * The plugin, or something that it has added, has a problem. If it cannot go on, `close` follows.
   * Problems from before it was open come just afterwards. It needs no listener.
   */
  error: [error: Error];
  close: [];
}

/** A device or a monitor that runs on this thread. */
export abstract class ExportedControl<
  Events extends ControlEvents & Record<keyof Events, unknown[]>,
> extends Emitter<Events> {
  readonly #events = this as unknown as Emitter<ControlEvents>;
  readonly #ended = new AbortController();
  readonly #dependant: Dependant = {
    interrupted: (reason) => (this.#opened ? this.interrupted(reason) : this.end(reason)),
    restored: () => this.restored(),
    ended: (reason) => this.end(reason),
  };
  #plugin?: HostedDevice | HostedMonitor;
  #opened = false;
  #earlyErrors?: Error[] = [];
  #ending?: Promise<void>;

  /** @internal */
  constructor(
    /** @internal */
    protected readonly core: Core,
    /** @internal */
    protected readonly options: ControlOptions,
  ) {
    super();
    if (typeof options !== 'object' || !options)
      throw invalidArgument('options', 'an object', options);
  }

  get closed(): boolean {
    return this.#ended.signal.aborted;
  }

  /** Removes all that the plugin has added, and then the plugin. Idempotent. */
  async close(): Promise<void> {
    this.end(new PipeWireError('ERR_CLOSED', 'The plugin was closed.'));
    await this.#ending;
  }

  /** For `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /**
   * Starts the plugin and what it adds at first, and closes if the former fails.
   * @internal
   */
  async open(): Promise<this> {
    liveSession(this.core);
    internalsOf(this.core).dependants.add(this.#dependant);
    const { signal } = this.#ended;
    const start = async (): Promise<void> => {
      const plugin = await this.load({ error: (error) => this.#report(error), failed: this.end });
      signal.throwIfAborted();
      await (this.#plugin = plugin).create();
      signal.throwIfAborted();
      await this.join?.();
    };
    const awaited = (): string => `the plugin ${this.#plugin?.name ?? 'module'} to start`;
    const limits = {
      timeout: this.options.timeout,
      signal: AbortSignal.any([signal, this.options.signal ?? signal]),
    };
    try {
      await withDeadline(limits, awaited, start);
      // Each child has a deadline of its own, and one that misses it is only an error event.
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
    return this;
  }

  /** @internal */
  protected abstract load(owner: ControlOwner): Promise<HostedDevice | HostedMonitor>;
  /** @internal */
  protected join?(): Promise<void>;
  /** @internal */
  protected leave?(): void;
  /** @internal */
  protected abstract interrupted(reason: Error): void;
  /** @internal */
  protected abstract restored(): void;

  /**
   * The options for something that the plugin adds.
   * @internal
   */
  protected inherited(signal: AbortSignal): ControlOptions {
    return { timeout: this.options.timeout, preload: this.options.preload, signal };
  }

  /** @internal */
  protected readonly end = (reason: Error): void => {
    if (this.closed) return;
    this.#ended.abort(reason);
    const { cleanUps, dependants } = internalsOf(this.core);
    dependants.delete(this.#dependant);
    const ending: Promise<void> = Promise.resolve(this.#plugin?.close()).then(
      () => void cleanUps.delete(ending),
    );
    cleanUps.add((this.#ending = ending));
    this.leave?.();
    this.#releaseErrors();
    if (!isClosure(reason)) this.#report(reason);
    this.#events.notify('close');
  };

  #report(error: Error): void {
    if (this.#earlyErrors) this.#earlyErrors.push(error);
    else this.#events.notify('error', error);
  }

  #releaseErrors(): void {
    const errors = this.#earlyErrors ?? [];
    this.#earlyErrors = undefined;
    for (const error of errors) this.#report(error);
  }
}
