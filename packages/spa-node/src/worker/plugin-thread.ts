import { MessageChannel, Worker } from 'node:worker_threads';
import { createFdGroup, releaseHandle } from '@pipewire-ts/native-core/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { PluginSetup, WorkerSetup } from './messages.js';
import { Watchdog, type Watched } from './watchdog.js';

/** What a thread needs of each of its plugins. */
export interface Tenant extends Watched {
  /** The thread has ended or is stuck, so the plugin will answer no more. */
  lose(error: Error): void;
}

type Stage = 'open' | 'closing' | 'removed';

/** The loop whose cycles a thread runs. */
export interface ServedLoop {
  readonly ticket: number;
  close(): void;
}

/** The error of a plugin that could not be loaded, or whose thread has ended. */
export function pluginFailure(subject: string, cause: unknown): Error {
  const reason = cause instanceof Error ? cause.message : String(cause);
  return new PipeWireError('ERR_INVALID_PLUGIN', `${subject} failed: ${reason}`, { cause });
}

/**
 * A realtime worker, seen from the thread that owns it. It starts with its first plugin, and ends
 * with its last.
 */
export class PluginThread {
  /** Holds the worker's fds, and the fds on their way to or from the worker. */
  readonly fds = createFdGroup();
  readonly watchdog = new Watchdog((reason) => this.#onStuck(reason));
  /** A plugin that closes calls `giveNotice`, `remove` and `forget`, in this order. */
  readonly #tenants = new Map<Tenant, Stage>();
  /** Carries the setups of the plugins after the first. */
  readonly #later?: MessageChannel;
  #worker?: Worker;

  /**
   * @param name - Only a thread with a name takes more than one plugin.
   * @param served - The thread closes this loop. Without one, plugins are created but never run.
   * @param onRetired - Called, perhaps more than once, when the thread takes no more plugins.
   */
  constructor(
    private readonly name?: string,
    private readonly served?: ServedLoop,
    private readonly onRetired?: () => void,
  ) {
    if (name !== undefined) this.#later = new MessageChannel();
  }

  /** Starts to load a plugin. Throws if its setup cannot be cloned, or no thread can be started. */
  add(tenant: Tenant, setup: PluginSetup): void {
    try {
      if (this.#worker) this.#later!.port1.postMessage(setup, [setup.channel]);
      else this.#worker = this.#start(setup);
    } catch (error) {
      if (this.#worker) throw error;
      this.giveNotice(tenant);
      this.#release();
      throw error;
    }
    this.#tenants.set(tenant, 'open');
    this.watchdog.add(tenant);
  }

  /** A plugin has begun to close. If all have, a new plugin must not join the thread any more. */
  giveNotice(tenant: Tenant): void {
    this.#tenants.set(tenant, 'closing');
    if (this.#has('open')) return;
    this.onRetired?.();
    this.served?.close();
  }

  /** For the last plugin, it resolves once the thread has ended. */
  async remove(tenant: Tenant): Promise<void> {
    this.#tenants.set(tenant, 'removed');
    this.watchdog.remove(tenant);
    if (this.#has('open') || this.#has('closing')) return;
    await this.#worker!.terminate();
    this.#release();
  }

  forget(tenant: Tenant): void {
    this.#tenants.delete(tenant);
  }

  #has(stage: Stage): boolean {
    return [...this.#tenants.values()].includes(stage);
  }

  #start(first: PluginSetup): Worker {
    const later = this.#later?.port2;
    const workerData: WorkerSetup = {
      ticket: this.served?.ticket,
      alarm: this.watchdog.alarm,
      fdGroup: this.fds.id,
      first,
      later,
    };
    // Loaders such as --import carry over, but a worker refuses to start with --input-type.
    const execArgv = process.execArgv.some((flag) => flag.startsWith('--input-type'))
      ? []
      : undefined;
    const entry = new URL('./worker.js', import.meta.url);
    const transferList = later ? [first.channel, later] : [first.channel];
    return new Worker(entry, { workerData, execArgv, transferList })
      .on('error', (cause) => this.#onEnd(cause))
      .on('exit', (code) => this.#onEnd(`Its thread ended with code ${code}.`));
  }

  #onEnd(cause: unknown): void {
    const whose = this.name === undefined ? 'The' : `The worker '${this.name}' of the`;
    this.#loseAll(({ module }) => pluginFailure(`${whose} plugin ${module}`, cause));
  }

  #onStuck(reason: string): void {
    const scope = this.name === undefined ? '' : ` That ends the worker '${this.name}'.`;
    this.#loseAll(() => new PipeWireError('ERR_INVALID_PLUGIN', reason + scope));
  }

  #loseAll(errorFor: (tenant: Tenant) => Error): void {
    // An owner may answer its error by opening the plugin again.
    this.onRetired?.();
    for (const tenant of [...this.#tenants.keys()]) tenant.lose(errorFor(tenant));
    this.watchdog.update();
  }

  #release(): void {
    this.watchdog.close();
    this.#later?.port1.close();
    releaseHandle(this.fds.handle);
  }
}
