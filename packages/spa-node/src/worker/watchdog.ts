import {
  closeFd,
  createTimerFd,
  isFdReady,
  setTimerFd,
  watchFd,
} from '@pipewire-ts/native-core/internal';
import { SIGNALS } from './messages.js';

export const CHECK_MS = 250;
/**
 * How many checks in a row without a heartbeat end a worker. A single check would mistake a pause
 * of the machine for a hang. Outside `process` the limit is longer, as a plugin may be opening a
 * device.
 */
const STUCK_CHECKS = { inCycle: 2, elsewhere: 20 };

/** What a watchdog needs of a plugin. */
export interface Watched {
  readonly module: string;
  /** The name is empty until the plugin has loaded. */
  readonly state: { name: string };
  readonly signals: Int32Array;
  /** Whether the plugin has loaded, and takes commands. */
  readonly responsive: boolean;
  /** Whether the graph or a question waits for the plugin. */
  readonly awaited: boolean;
  tell(command: { type: 'ping' }): boolean;
}

/**
 * Notices that a worker is stuck, since a node that never finishes a cycle silences all that share
 * its driver.
 */
export class Watchdog {
  /**
   * A timerfd that the worker keeps postponing while its cycles come and end. Until it goes off there
   * is nothing to check, so a healthy plugin never wakes this thread.
   */
  readonly alarm = createTimerFd();
  readonly #plugins = new Set<Watched>();
  /** A plugin that has left may have left the worker stuck, so it counts until the next heartbeat. */
  readonly #departed = new Set<Watched>();
  /** The timer of the checks, or the watch of the alarm. */
  #waker?: { close(): void };
  #dozing = false;
  #closed = false;
  #lastBeat?: number;
  #silentChecks = 0;

  /** @param onStuck - Gets a sentence that names the cause. */
  constructor(private readonly onStuck: (reason: string) => void) {
    // It starts as gone off.
    setTimerFd(this.alarm, Float64Array.of(1e-6));
  }

  add(plugin: Watched): void {
    this.#plugins.add(plugin);
  }

  remove(plugin: Watched): void {
    this.#departed.add(plugin);
    this.update();
  }

  /** Call it when a plugin's `responsive` or `awaited` may have changed. */
  update(): void {
    const responsive = [...this.#plugins].filter((plugin) => plugin.responsive);
    const needed = responsive.some((plugin) => plugin.awaited || this.#departed.size > 0);
    if (!needed || this.#closed) {
      this.#waker?.close();
      this.#waker = this.#lastBeat = undefined;
    } else if (!this.#waker || (this.#dozing && this.#departed.size > 0)) {
      this.#startChecks();
    }
  }

  /** Call it once the worker has ended. */
  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.update();
    closeFd(this.alarm);
  }

  #startChecks(): void {
    this.#waker?.close();
    const timer = setInterval(() => this.#check(), CHECK_MS);
    this.#waker = { close: () => clearInterval(timer) };
    this.#dozing = false;
  }

  #doze(): void {
    let watch;
    try {
      watch = watchFd(this.alarm, { readable: true }, () => {
        // The last check may have been a moment ago, so the count starts afresh.
        this.#lastBeat = undefined;
        this.#startChecks();
        this.#check();
      });
    } catch {
      // Without fds to spare, the checks go on.
      return;
    }
    this.#waker?.close();
    this.#waker = watch;
    this.#dozing = true;
  }

  #check(): void {
    if (this.#departed.size === 0 && !isFdReady(this.alarm, { readable: true })) this.#doze();
    let beat = 0;
    for (const { signals } of this.#plugins) beat += Atomics.load(signals, SIGNALS.heartbeat);
    const lastBeat = this.#lastBeat;
    this.#lastBeat = beat;
    this.#silentChecks = beat === lastBeat ? this.#silentChecks + 1 : 0;
    if (this.#silentChecks > 0) return this.#onSilence(beat % 2 !== 0);
    if (lastBeat === undefined || this.#departed.size === 0) return;
    for (const plugin of this.#departed) this.#plugins.delete(plugin);
    this.#departed.clear();
    this.update();
  }

  #onSilence(inCycle: boolean): void {
    const plugins = [...this.#plugins];
    if (this.#silentChecks === 1) plugins.some((plugin) => plugin.tell({ type: 'ping' }));
    if (this.#silentChecks < STUCK_CHECKS[inCycle ? 'inCycle' : 'elsewhere']) return;
    const signal = inCycle ? SIGNALS.heartbeat : SIGNALS.obeying;
    const culprit =
      plugins.length === 1
        ? plugins[0]
        : plugins.find(({ signals }) => Atomics.load(signals, signal) & 1);
    const loading = culprit ? [] : plugins.filter(({ state }) => !state.name);
    const what = inCycle ? 'The process function' : 'A callback';
    const modules = [...new Set(loading.map(({ module }) => module))].join(' and ');
    this.onStuck(
      `${what} of ${culprit?.state.name ?? 'a plugin'} has not returned for ` +
        `${this.#silentChecks * CHECK_MS} ms${modules && `, during the loading of ${modules}`}.`,
    );
  }
}
