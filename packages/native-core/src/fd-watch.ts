import { addon } from './addon.js';

/** The conditions of `poll`: POLLIN, POLLOUT and POLLPRI. Errors and hang-ups always count. */
export interface FdEvents {
  readable?: boolean;
  writable?: boolean;
  priority?: boolean;
}

/** A running {@link watchFd}. */
export interface FdWatch {
  /** Idempotent. No callback follows it. */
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
 * as they are, and it can have several watches. Each holds the file open until it is closed itself.
 * A regular file cannot be watched, and gives EPERM.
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
