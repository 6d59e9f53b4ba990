import { toError } from './load-definition.js';

/** A node or a device that its host has started. */
export interface RunningChild {
  on(event: 'error', listener: (error: Error) => void): unknown;
  close(): Promise<void>;
}

/** A device's node, or a monitor's device. The child runs while its parent is in a graph. */
export class Child<Running extends RunningChild> {
  /** Resolves once the last start or stop is over, whether or not it succeeded. */
  settled: Promise<void> = Promise.resolve();
  #running?: Running;
  #run?: AbortController;

  constructor(
    private readonly launch: (signal: AbortSignal) => Promise<Running>,
    private readonly report: (error: Error) => void,
  ) {}

  /** Starts once `ready` has resolved. */
  start(ready: Promise<unknown>): void {
    const { signal } = (this.#run = new AbortController());
    this.settled = Promise.all([this.settled, ready]).then(async () => {
      try {
        signal.throwIfAborted();
        this.#running = await this.launch(signal);
        this.#running.on('error', this.report);
      } catch (error) {
        if (!signal.aborted) this.report(toError(error));
      }
    });
  }

  stop(): Promise<void> {
    this.#run?.abort();
    const close = (): Promise<void> | undefined => {
      const running = this.#running;
      this.#running = undefined;
      return running?.close();
    };
    // A running child closes at once. A child that is still starting closes as soon as it has
    // started.
    return (this.settled = Promise.all([close(), this.settled.then(close)]).then(() => {}));
  }
}
