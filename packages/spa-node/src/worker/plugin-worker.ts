import { EventEmitter } from 'node:events';
import { MessageChannel, receiveMessageOnPort, Worker } from 'node:worker_threads';
import { createFdGroup, moveFd, releaseHandle } from '@pipewire-ts/native-core/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { filesOf } from './lent-files.js';
import {
  SIGNALS,
  unpackError,
  type Command,
  type LoadOptions,
  type Report,
  type WorkerSetup,
} from './messages.js';
import { PluginState } from './plugin-state.js';

const CHECK_MS = 250;
/**
 * How many checks in a row without a heartbeat end a plugin. A single check would mistake a pause
 * of the machine for a hang. Outside `process` the limit is longer, as a plugin may be opening a
 * device.
 */
const STUCK_CHECKS = { inCycle: 2, elsewhere: 20 };
const CLOSING_CHECKS = 4;

export interface PluginWorkerEvents {
  /** The plugin has reported something, and the worker's `state` already reflects it. */
  report: [report: Report];
  failed: [error: Error];
}

/** The realtime worker of one plugin, seen from the thread that owns it. */
export class PluginWorker extends EventEmitter<PluginWorkerEvents> {
  readonly state = new PluginState();
  /** Resolves once the plugin has been created. */
  readonly loaded: Promise<void>;
  /** The plugin's messages and errors, held back until `release`. */
  #held?: Report[] = [];
  readonly #worker: Worker;
  readonly #exited: Promise<unknown>;
  readonly #channel = new MessageChannel();
  /** Holds the worker's fds, and the fds on their way to or from the worker. */
  readonly #fds = createFdGroup();
  readonly #signals = new Int32Array(new SharedArrayBuffer(16));
  readonly #questions = new Map<
    number,
    { command: Command; resolve(result: unknown): void; reject(error: Error): void }
  >();
  #lastQuestion = 0;
  #watchdog?: NodeJS.Timeout;
  #failure?: Error;
  #responsive = false;
  #closing?: Promise<void>;

  /**
   * With `stream`, the plugin's audio ports are the channels of a stream. The worker runs the
   * cycles of the loop `served`, and closes that loop. Without a loop, the plugin is created but
   * never runs.
   */
  constructor(
    readonly module: string,
    readonly options: LoadOptions & { stream?: boolean },
    private readonly served?: { ticket: number; close(): void },
  ) {
    super();
    const { port1, port2: channel } = this.#channel;
    const { args = {}, preload, stream = false } = options;
    const workerData: WorkerSetup = {
      ...{ module, args, stream, channel, preload: preload?.toString() },
      ticket: served?.ticket,
      fdGroup: this.#fds.id,
      signals: this.#signals,
    };
    // Loaders such as --import carry over, but a worker refuses to start with --input-type.
    const execArgv = process.execArgv.some((flag) => flag.startsWith('--input-type'))
      ? []
      : undefined;
    try {
      const entry = new URL('./worker.js', import.meta.url);
      this.#worker = new Worker(entry, { workerData, execArgv, transferList: [channel] });
    } catch (cause) {
      served?.close();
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
    const crashed = (cause: unknown): void => {
      this.#responsive = false;
      for (let last; (last = receiveMessageOnPort(port1));) this.#receive(last.message as Report);
      const reason = cause instanceof Error ? cause.message : String(cause);
      this.#fail(
        new PipeWireError('ERR_INVALID_PLUGIN', `The plugin ${module} failed: ${reason}`, {
          cause,
        }),
      );
    };
    this.#worker.on('error', crashed);
    this.#worker.on('exit', (code) => crashed(`Its thread ended with code ${code}.`));
    this.#exited = new Promise((resolve) => this.#worker.once('exit', resolve));
  }

  /** Whether the graph wants the node to run. */
  set running(running: boolean) {
    Atomics.store(this.#signals, SIGNALS.running, Number(running));
    this.#watch();
  }

  /**
   * Sends a command, which takes effect before the next cycle. Returns false if the worker has
   * ended.
   */
  tell(command: Command, id?: number): boolean {
    if (!this.#responsive) return false;
    if (command.type === 'buffers')
      for (const { fd } of filesOf(command.layouts)) moveFd(fd, this.#fds);
    this.#channel.port1.postMessage({ command, id });
    Atomics.add(this.#signals, SIGNALS.commands, 1);
    return true;
  }

  ask<Result = void>(command: Command): Promise<Result> {
    return new Promise((resolve, reject) => {
      if (!this.tell(command, ++this.#lastQuestion))
        throw this.#failure ?? new PipeWireError('ERR_CLOSED', 'The plugin has ended.');
      this.#questions.set(this.#lastQuestion, { command, resolve, reject });
      this.#watch();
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

  async #shutDown(): Promise<void> {
    this.served?.close();
    let timer: NodeJS.Timeout | undefined;
    const patience = new Promise<void>((resolve) => {
      let checks = 0;
      timer = setInterval(() => ++checks === CLOSING_CHECKS && resolve(), CHECK_MS);
    });
    // Node can leak the fd of a file that a terminated worker was importing. So a worker that is
    // still importing is left to end itself.
    const importing = Atomics.exchange(this.#signals, SIGNALS.importOver, 1) === 0;
    const ending = importing ? this.#exited : this.ask({ type: 'destroy' }).catch(() => {});
    await Promise.race([ending, patience]);
    clearInterval(timer);
    this.#responsive = false;
    this.#watch();
    await this.#worker.terminate();
    this.#channel.port1.close();
    releaseHandle(this.#fds.handle);
  }

  #receive(report: Report): void {
    this.state.apply(report);
    if (report.type === 'ready') this.#responsive = true;
    if (report.type === 'failed') return this.#fail(unpackError(report));
    if (this.#held && (report.type === 'message' || report.type === 'error'))
      return void this.#held.push(report);
    if (report.type !== 'answer') return void this.emit('report', report);
    const question = this.#questions.get(report.id);
    this.#questions.delete(report.id);
    this.#watch();
    if (report.failure) return question?.reject(unpackError(report.failure));
    if (question?.command.type === 'allocate' || question?.command.type === 'allocateDmaBufs') {
      const buffers = (report.result ?? []) as { blocks: { fd: number }[] }[];
      for (const { fd } of buffers.flatMap(({ blocks }) => blocks)) moveFd(fd);
    }
    question?.resolve(report.result);
  }

  #fail(error: Error): void {
    if (!this.#responsive) {
      for (const question of this.#questions.values()) question.reject(error);
      this.#questions.clear();
    }
    if (!this.#failure) this.emit('failed', (this.#failure = error));
  }

  /**
   * Ends a stuck plugin, since a node that never finishes a cycle silences all that share its
   * driver.
   */
  #watch(): void {
    const awaited = this.#signals[SIGNALS.running] === 1 || this.#questions.size > 0;
    if (!awaited || !this.#responsive)
      return void (this.#watchdog = void clearInterval(this.#watchdog));
    let [last, silentChecks] = [-1, 0];
    this.#watchdog ??= setInterval(() => {
      const beat = Atomics.load(this.#signals, SIGNALS.heartbeat);
      silentChecks = beat === last ? silentChecks + 1 : 0;
      last = beat;
      if (silentChecks === 1) this.tell({ type: 'ping' });
      if (silentChecks < STUCK_CHECKS[beat & 1 ? 'inCycle' : 'elsewhere']) return;
      this.#responsive = false;
      const what = beat & 1 ? 'The process function' : 'A callback';
      const message = `${what} of ${this.state.name} has not returned for ${silentChecks * CHECK_MS} ms.`;
      this.#fail(new PipeWireError('ERR_INVALID_PLUGIN', message));
    }, CHECK_MS);
  }
}
