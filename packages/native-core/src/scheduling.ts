import { addon } from './addon.js';

interface Bindings {
  limitRealtime(threadId: number, microseconds: number): void;
  ordinaryPatrol(): number | undefined;
  countWorkerInBurst(gapMs: number): number;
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

/**
 * Counts a worker that wants realtime priority, and gives its place in the current burst, from 1.
 * A burst ends when no thread of the process has called this for `gapMs`.
 */
export function countWorkerInBurst(gapMs: number): number {
  return addon<Bindings>().countWorkerInBurst(gapMs);
}
