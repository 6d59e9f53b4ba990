import {
  closeFd,
  duplicateFd,
  isFdReady,
  watchFd,
  type FdEvents,
} from '@pipewire-ts/native-core/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { attempt, checkFd, invalid } from './errors.js';

/** What can end a wait early. */
export interface WaitOptions {
  /** Rejects the wait with the signal's reason. */
  signal?: AbortSignal;
  /** Milliseconds until the wait rejects with `ERR_TIMEOUT`. By default there is no limit. */
  timeout?: number;
}

/** Something to wait for. */
export interface Condition {
  /** For messages. */
  name: string;
  holds(): boolean;
  /** Calls `check`, later, whenever the condition may have come to hold. */
  watch(check: () => void): { close(): void };
}

const LONGEST_TIMER = 2 ** 31 - 1;

/** The pending waits of something that can be closed. */
export class Waits {
  readonly #pending = new Set<(error: Error) => void>();

  async until(condition: Condition, options: WaitOptions = {}): Promise<void> {
    const { signal, timeout = Infinity } = options;
    if (typeof timeout !== 'number' || !(timeout >= 0)) {
      throw invalid('a timeout of 0 ms or more', timeout);
    }
    if (signal !== undefined && !(signal instanceof AbortSignal)) {
      throw invalid('an AbortSignal', signal);
    }
    signal?.throwIfAborted();
    const action = `wait for ${condition.name}`;
    const holds = (): boolean => attempt(action, () => condition.holds());
    if (holds()) return;

    await new Promise<void>((resolve, reject) => {
      const stop = (): void => {
        watch.close();
        clearTimeout(timer);
        signal?.removeEventListener('abort', abort);
        this.#pending.delete(fail);
      };
      const fail = (error: Error): void => {
        stop();
        reject(error);
      };
      const abort = (): void => fail(signal?.reason as Error);
      const check = (): void => {
        try {
          if (!holds()) return;
          stop();
          resolve();
        } catch (error) {
          fail(error as Error);
        }
      };
      const expire = (): void => {
        // Timers run before I/O, so after a busy spell the condition may hold unnoticed.
        check();
        fail(
          new PipeWireError('ERR_TIMEOUT', `Waited ${timeout} ms in vain for ${condition.name}`),
        );
      };
      const watch = attempt(action, () => condition.watch(check));
      const timer = timeout > LONGEST_TIMER ? undefined : setTimeout(expire, timeout);
      signal?.addEventListener('abort', abort);
      this.#pending.add(fail);
    });
  }

  rejectAll(error: () => Error): void {
    for (const fail of this.#pending) fail(error());
  }
}

/** That an fd is ready. It has to stay open during the wait. */
export function readiness(name: string, fd: number, events: FdEvents): Condition {
  return { name, holds: () => isFdReady(fd, events), watch: (check) => watchFd(fd, events, check) };
}

/** Resolves once a sync file's fence has signalled. The caller can close `fd` at once. */
export async function waitForSyncFile(fd: number, options?: WaitOptions): Promise<void> {
  checkFd(fd);
  const name = `the sync file ${fd}`;
  const own = attempt(`wait for ${name}`, () => duplicateFd(fd));
  try {
    await new Waits().until(readiness(name, own, { readable: true }), options);
  } finally {
    closeFd(own);
  }
}
