import { addon } from './addon.js';

/** The conditions of `poll`: POLLIN, POLLOUT and POLLPRI. Errors and hang-ups always count. */
export interface FdEvents {
  /** A read would not block. */
  readable?: boolean;
  /** A write would not block. */
  writable?: boolean;
  /** Something exceptional is waiting, such as a V4L2 event. */
  priority?: boolean;
}

/** A running {@link watchFd}. */
export interface FdWatch {
  /** Ends the watch. The callback is not called again. Idempotent. */
  close(): void;
  /** Keeps the process or worker alive, as a new watch does. */
  ref(): void;
  /** Lets the process or worker end while the watch is open. */
  unref(): void;
}

interface Bindings {
  FdWatch: new (fd: number, events: FdEvents, callback: () => void) => FdWatch;
  isFdReady(fd: number, events: FdEvents): boolean;
  createTimerFd(): number;
  setTimerFd(fd: number, time: Float64Array): void;
}

/**
 * Calls back in each turn of the event loop in which one of `events` holds. The file's flags stay
 * as they are, and a file can have several watches. A watch holds the file open until the watch is closed.
 * A regular file cannot be watched, and gives EPERM.
 * @example
 * ```ts
 * const watch = watchFd(0, { readable: true }, () => {
 *   console.log('There is input.');
 *   watch.close();
 * });
 * ```
 */
export function watchFd(fd: number, events: FdEvents, callback: () => void): FdWatch {
  return new (addon<Bindings>().FdWatch)(fd, events, callback);
}

/** Whether one of `events` holds now. A regular file is always readable and writable. */
export function isFdReady(fd: number, events: FdEvents): boolean {
  return addon<Bindings>().isFdReady(fd, events);
}

/** A timer on the monotonic clock, which is readable once it is due. The caller closes it. */
export function createTimerFd(): number {
  return addon<Bindings>().createTimerFd();
}

/** Sets it to `time[0]` seconds, or stops it with 0. Either way it is no longer readable. */
export function setTimerFd(fd: number, time: Float64Array): void {
  addon<Bindings>().setTimerFd(fd, time);
}
