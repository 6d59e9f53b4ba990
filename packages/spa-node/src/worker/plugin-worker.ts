import { EventEmitter } from 'node:events';
import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import { moveFd } from '@pipewire-ts/native-core/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { filesOf } from './lent-files.js';
import { SIGNALS, unpackError, type Command, type LoadOptions, type Report } from './messages.js';
import { PluginState } from './plugin-state.js';
import { pluginFailure, PluginThread, type Tenant } from './plugin-thread.js';
import { CHECK_MS } from './watchdog.js';

const CLOSING_CHECKS = 4;
let lastScript = 0;

export interface PluginWorkerEvents {
  /** The plugin has reported something, and the worker's `state` already reflects it. */
  report: [report: Report];
  failed: [error: Error];
}

/** One plugin on its realtime worker, seen from the thread that owns it. */
export class PluginWorker extends EventEmitter<PluginWorkerEvents> implements Tenant {
  /** The id by which nodes on the worker's loop name this plugin. */
  readonly script = ++lastScript;
  readonly signals = new Int32Array(new SharedArrayBuffer(4 * Object.keys(SIGNALS).length));
  readonly state = new PluginState();
  /** Resolves once the plugin has been created. */
  readonly loaded: Promise<void>;
  /** The plugin's messages and errors, held back until `release`. */
  #held?: Report[] = [];
  readonly #channel = new MessageChannel();
  /** Resolves once the plugin has stopped importing, or can no longer be heard. */
  readonly #gone: Promise<unknown>;
  readonly #questions = new Map<
    number,
    { command: Command; resolve(result: unknown): void; reject(error: Error): void }
  >();
  #lastQuestion = 0;
  #failure?: Error;
  #responsive = false;
  #closing?: Promise<void>;

  /** With `stream`, the plugin's audio ports are the channels of a stream. */
  constructor(
    readonly module: string,
    readonly options: LoadOptions & { stream?: boolean },
    private readonly thread = new PluginThread(),
  ) {
    super();
    const { port1, port2: channel } = this.#channel;
    const { args = {}, stream = false } = options;
    const { script, signals } = this;
    try {
      const preload = options.preload?.toString();
      thread.add(this, { script, module, args, preload, stream, channel, signals });
    } catch (cause) {
      port1.close();
      const message = `Cannot start the plugin ${module}: ${(cause as Error).message}`;
      throw new PipeWireError('ERR_INVALID_ARGUMENT', message, { cause });
    }
    this.loaded = new Promise((resolve, reject) => {
      this.on('failed', reject);
      port1.on('message', (report: Report) => {
        this.#receive(report);
        if (report.type === 'ready') resolve();
      });
    });
    // The caller may have stopped waiting, and a rejection must not go unhandled.
    this.loaded.catch(() => {});
    this.#gone = new Promise((resolve) => {
      port1.once('close', resolve);
      this.loaded.catch(resolve);
    });
  }

  get responsive(): boolean {
    return this.#responsive;
  }

  get awaited(): boolean {
    return this.signals[SIGNALS.running] === 1 || this.#questions.size > 0;
  }

  /** Whether the graph wants the node to run. */
  set running(running: boolean) {
    Atomics.store(this.signals, SIGNALS.running, Number(running));
    this.thread.watchdog.update();
  }

  /**
   * Sends a command, which takes effect before the next cycle. Returns false if the worker has
   * ended.
   */
  tell(command: Command, id?: number): boolean {
    if (!this.#responsive) return false;
    if (command.type === 'buffers')
      for (const { fd } of filesOf(command.layouts)) moveFd(fd, this.thread.fds);
    this.#channel.port1.postMessage({ command, id });
    Atomics.add(this.signals, SIGNALS.commands, 1);
    return true;
  }

  ask<Result = void>(command: Command): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (!this.tell(command, ++this.#lastQuestion))
        throw this.#failure ?? new PipeWireError('ERR_CLOSED', 'The plugin has ended.');
      this.#questions.set(this.#lastQuestion, { command, resolve, reject });
      this.thread.watchdog.update();
    });
  }

  /** Passes on the messages and errors that were held back, and all later ones. */
  release(): void {
    const held = this.#held ?? [];
    this.#held = undefined;
    for (const report of held) this.emit('report', report);
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#shutDown());
  }

  lose(error: Error): void {
    const { port1 } = this.#channel;
    this.#responsive = false;
    for (let last; (last = receiveMessageOnPort(port1));) this.#receive(last.message as Report);
    this.#stopAsking(error);
    this.#fail(error);
  }

  async #shutDown(): Promise<void> {
    this.thread.giveNotice(this);
    let timer: NodeJS.Timeout | undefined;
    const patience = new Promise<void>((resolve) => {
      let checks = 0;
      timer = setInterval(() => ++checks === CLOSING_CHECKS && resolve(), CHECK_MS);
    });
    // Node can leak the fd of a file that a terminated worker was importing. So a plugin that is
    // still importing is left to close its channel itself.
    const importing = Atomics.exchange(this.signals, SIGNALS.importOver, 1) === 0;
    const ending = importing ? this.#gone : this.ask({ type: 'destroy' }).catch(() => {});
    await Promise.race([ending, patience]);
    clearInterval(timer);
    this.#responsive = false;
    await this.thread.remove(this);
    // A shared worker that was slow may still answer, and the fds in its answers need an owner.
    void ending.then(() => {
      this.thread.forget(this);
      this.#channel.port1.close();
      const closed = new PipeWireError('ERR_CLOSED', 'The plugin has ended.');
      this.#stopAsking(closed);
      this.#fail(closed);
    });
  }

  #receive(report: Report): void {
    this.state.apply(report);
    if (report.type === 'ready') this.#responsive = !this.#closing;
    if (report.type === 'failed') return this.#fail(unpackError(report));
    if (report.type === 'loadFailed')
      return this.#fail(pluginFailure(`The plugin ${this.module}`, unpackError(report)));
    if (this.#held && (report.type === 'message' || report.type === 'error'))
      return void this.#held.push(report);
    if (report.type !== 'answer') return void this.emit('report', report);
    const question = this.#questions.get(report.id);
    this.#questions.delete(report.id);
    this.thread.watchdog.update();
    if (report.failure) return question?.reject(unpackError(report.failure));
    if (question?.command.type === 'allocate' || question?.command.type === 'allocateDmaBufs') {
      const buffers = (report.result ?? []) as { blocks: { fd: number }[] }[];
      for (const { fd } of buffers.flatMap(({ blocks }) => blocks)) moveFd(fd);
    }
    question?.resolve(report.result);
  }

  #stopAsking(error: Error): void {
    this.#responsive = false;
    for (const question of this.#questions.values()) question.reject(error);
    this.#questions.clear();
  }

  #fail(error: Error): void {
    if (!this.#failure) this.emit('failed', (this.#failure = error));
  }
}
