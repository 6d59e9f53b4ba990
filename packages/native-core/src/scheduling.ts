import { addon } from './addon.js';

interface Bindings {
  limitRealtime(threadId: number, microseconds: number): void;
  ordinaryPatrol(): number | undefined;
}

/**
 * Lowers `RLIMIT_RTTIME` to `microseconds`, for good and for the whole process. The thread is
 * guarded from then on, if it is not yet, so that the kernel never kills the process over it.
 * @throws `EINVAL`, with nothing changed, for another process's thread or a limit under
 * eight scheduler ticks.
 */
export function limitRealtime(threadId: number, microseconds: number): void {
  addon<Bindings>().limitRealtime(threadId, microseconds);
}

/**
 * Starts the thread that guards plugins' workers during their system calls, if there is a limit.
 * Gives its id while it lacks realtime priority, without which a worker can keep it from running.
 */
export function ordinaryPatrol(): number | undefined {
  return addon<Bindings>().ordinaryPatrol();
}
