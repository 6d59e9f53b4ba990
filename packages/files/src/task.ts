import type { PipeWireError } from '@pipewire-ts/spa-pod';
import { checkSignal } from './io/errors.js';

/**
 * Work that runs while you control it. A task is also the promise of its end, so you can await it. As
 * with any promise, a failure that nothing awaits or catches is an unhandled rejection, unless the
 * cause is that you have closed the connection or the stream.
 */
export abstract class FileTask implements Promise<void> {
  /** The name that `Object.prototype.toString` shows. */
  readonly [Symbol.toStringTag]: string = 'FileTask';
  readonly #ending = new AbortController();
  readonly #finished: Promise<void>;
  readonly #ready: Promise<void>;
  #stopped = false;

  /** @internal */
  constructor(signal?: AbortSignal) {
    let begin: () => void;
    const begun = new Promise<void>((resolve) => (begin = resolve));
    // In a later turn, once the fields of the subclass exist.
    const outcome = Promise.resolve().then(() => this.#runWith(signal, begin));
    this.#ready = Promise.race([begun, outcome]);
    this.#ready.catch(() => {});
    this.#finished = outcome.catch((error: unknown) => {
      // A program that closes its connection during a sound which nothing awaits must not crash.
      if ((error as PipeWireError | undefined)?.code === 'ERR_CLOSED')
        this.#finished.catch(() => {});
      throw error;
    });
  }

  /** Resolves once the file is open and the stream is linked, or the task was stopped before. */
  get ready(): Promise<void> {
    // Whoever catches a failed start here must not get it again as an unhandled rejection.
    return this.#ready.catch((error: unknown) => {
      this.#finished.catch(() => {});
      throw error;
    });
  }

  /** Ends the task early, without an error. Resolves when the task has ended. It is idempotent. */
  stop(): Promise<void> {
    if (!this.#ending.signal.aborted) this.#stopped = true;
    this.#ending.abort();
    return this.#finished;
  }

  /** The same as {@link stop}, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }

  /** As for a promise that resolves when the task has ended. */
  then<Result = void, Failure = never>(
    onEnd?: ((value: void) => Result | PromiseLike<Result>) | null,
    onFailure?: ((reason: unknown) => Failure | PromiseLike<Failure>) | null,
  ): Promise<Result | Failure> {
    return this.#finished.then(onEnd, onFailure);
  }

  /** As for a promise that rejects if the task fails. */
  catch<Failure = never>(
    onFailure?: ((reason: unknown) => Failure | PromiseLike<Failure>) | null,
  ): Promise<void | Failure> {
    return this.#finished.catch(onFailure);
  }

  /** As for a promise that settles when the task has ended. */
  finally(onSettled?: (() => void) | null): Promise<void> {
    return this.#finished.finally(onSettled);
  }

  /**
   * Does the work, calls `begin` when it is under way, and cleans up. When `ending` aborts, the work
   * ends soon, by returning or by throwing `ending.reason`.
   * @internal
   */
  protected abstract run(ending: AbortSignal, begin: () => void): Promise<void>;

  async #runWith(signal: AbortSignal | undefined, begin: () => void): Promise<void> {
    checkSignal(signal);
    const ending = this.#ending.signal;
    const abort = (): void => this.#ending.abort(signal!.reason);
    signal?.addEventListener('abort', abort);
    if (signal?.aborted) abort();
    try {
      await this.run(ending, begin);
      ending.throwIfAborted();
    } catch (error) {
      if (!this.#stopped || error !== ending.reason) throw error;
    } finally {
      signal?.removeEventListener('abort', abort);
    }
  }
}
