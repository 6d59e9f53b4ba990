import { inspect } from 'node:util';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { VideoOptions } from '@pipewire-ts/stream';

/** Limits on a call that asks the portal. At a limit, the portal gets a second to close the request. */
export interface PortalOptions {
  /**
   * How long each step may take, in milliseconds or `Infinity`; 10,000 by default. The call then
   * fails with `ERR_TIMEOUT`. A dialog waits for the user without a limit.
   */
  timeout?: number;
  /**
   * Aborting closes the dialog, and makes the call fail with the signal's reason. Once the call has ended, the signal has no effect.
   */
  signal?: AbortSignal;
}

/** The options of `openVideoCapture` that do not choose its target. */
export interface PortalVideoOptions
  extends
    PortalOptions,
    Omit<VideoOptions, keyof PortalOptions | 'target' | 'autoconnect' | 'fallback'> {}

export function refuse(name: string, expected: string, actual: unknown): never {
  const shown = inspect(actual, { breakLength: Infinity });
  throw new PipeWireError('ERR_INVALID_ARGUMENT', `${name} must be ${expected}, but is ${shown}.`);
}

export function checkLimits(options: PortalOptions): void {
  if (typeof options !== 'object' || !options) refuse('options', 'an object', options);
  const { timeout = 1, signal } = options;
  if (typeof timeout !== 'number' || !(timeout > 0))
    refuse('timeout', 'a positive number of milliseconds', timeout);
  if (signal !== undefined && !(signal instanceof AbortSignal))
    refuse('signal', 'an AbortSignal', signal);
}

/** Runs `work` with a signal that aborts at the limits. `what` completes "Timed out waiting for". */
export async function withinLimits<Result>(
  { timeout = 10_000, signal }: PortalOptions,
  what: string,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  signal?.throwIfAborted();
  const limit = new AbortController();
  const abort = (): void => limit.abort(signal!.reason);
  const message = `Timed out after ${timeout} ms waiting for ${what}.`;
  const expire = (): void => limit.abort(new PipeWireError('ERR_TIMEOUT', message));
  // The bus does not keep the process alive, so a timer runs even without a limit.
  const timer = timeout < 2 ** 31 ? setTimeout(expire, timeout) : setInterval(() => {}, 2 ** 30);
  signal?.addEventListener('abort', abort);
  try {
    return await work(limit.signal);
  } catch (error) {
    throw limit.signal.aborted ? limit.signal.reason : error;
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  }
}

/** Settles as `promise` does, or fails once `signal` aborts. */
export function untilAborted<Result>(
  promise: Promise<Result>,
  signal: AbortSignal,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    signal.addEventListener('abort', () => reject(signal.reason as Error));
    promise.then(resolve, reject);
  });
}
