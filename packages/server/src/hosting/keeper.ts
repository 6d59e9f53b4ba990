import type { PipeWireError } from '@pipewire-ts/spa-pod';
import type { Hosted } from './hosting.js';

const [FIRST_RETRY_MS, LONGEST_RETRY_MS] = [100, 5000];

/** Starts something of the server's own again when it fails, as when its sound card is unplugged. */
export class Keeper {
  /** Resolves once the first attempt has succeeded, and fails with that. */
  readonly started: Promise<void>;
  closed = false;
  #running?: Hosted;
  #timer?: NodeJS.Timeout;
  #lastFailure?: string;

  /** Unless it is `essential`, what a client has destroyed stays away. */
  constructor(
    private readonly start: () => Promise<Hosted>,
    private readonly warn: (message: string) => void,
    private readonly essential = false,
  ) {
    this.started = this.#run(FIRST_RETRY_MS);
  }

  /** After `started` has failed. */
  keepTrying({ message }: Error): void {
    this.#lastFailure = message;
    this.#retry(FIRST_RETRY_MS);
  }

  async close(): Promise<void> {
    this.closed = true;
    clearTimeout(this.#timer);
    await this.#running?.close();
  }

  async #run(delay: number): Promise<void> {
    const running = (this.#running = await this.start());
    if (this.closed) return running.close();
    this.#lastFailure = undefined;
    const since = performance.now();
    let code: string | undefined;
    running.on('error', (error) => (code = (error as PipeWireError).code));
    running.on('close', () => {
      // One that fails as soon as it is used must not be started in a tight loop.
      const wasSteady = performance.now() - since > LONGEST_RETRY_MS;
      if (this.essential || code !== 'ERR_DESTROYED')
        this.#retry(wasSteady ? FIRST_RETRY_MS : delay);
    });
  }

  #retry(delay: number): void {
    if (this.closed) return;
    const next = Math.min(2 * delay, LONGEST_RETRY_MS);
    const failed = ({ message }: Error): void => {
      if (message !== this.#lastFailure) this.warn((this.#lastFailure = message));
      this.#retry(next);
    };
    this.#timer = setTimeout(() => void this.#run(next).catch(failed), delay);
  }
}
