import { addon } from './addon.js';

interface Bindings {
  limitRealtime(threadId: number, microseconds: number): void;
}

/**
 * Lowers `RLIMIT_RTTIME` to `microseconds`, for good and for the whole process. Should the thread
 * run for a quarter to half of that without sleeping, it loses its realtime priority, so that the
 * kernel never kills the process over it.
 * @throws `EINVAL`, with nothing changed, for another process's thread or a limit under 80 ms.
 */
export function limitRealtime(threadId: number, microseconds: number): void {
  addon<Bindings>().limitRealtime(threadId, microseconds);
}
