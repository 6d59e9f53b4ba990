import { PipeWireError } from '@pipewire-ts/spa-pod';
import { invalidArgument } from './errors.js';

/** Limits on a call that waits for the daemon. */
export interface WaitOptions {
  /** In milliseconds, or `Infinity`; 10,000 by default. The call then fails with `ERR_TIMEOUT`. */
  timeout?: number;
  /**
   * Aborting makes the call fail with the signal's reason. Once the call has ended, the signal has
   * no effect.
   */
  signal?: AbortSignal;
}

/** Runs `work` within the limits. `what` completes the sentence "Timed out waiting for ...". */
export async function withDeadline<Result>(
  { timeout = 10_000, signal }: WaitOptions,
  what: () => string,
  work: () => Promise<Result>,
): Promise<Result> {
  if (typeof timeout !== 'number' || !(timeout > 0))
    throw invalidArgument('timeout', 'a positive number of milliseconds', timeout);
  signal?.throwIfAborted();
  let stop!: (reason: unknown) => void;
  const stopped = new Promise<never>((_, reject) => (stop = reject));
  const abort = (): void => stop(signal!.reason);
  const expire = (): void =>
    stop(new PipeWireError('ERR_TIMEOUT', `Timed out after ${timeout} ms waiting for ${what()}.`));
  const timer = timeout < 2 ** 31 ? setTimeout(expire, timeout) : undefined;
  signal?.addEventListener('abort', abort);
  try {
    return await Promise.race([work(), stopped]);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  }
}
