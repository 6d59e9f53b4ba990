import type { RealtimeOutcome } from './realtime-kit.js';
import { startLoop } from './realtime-loop.js';

/**
 * Finds out whether streams and plugins would get realtime priority, by asking for it on a data
 * thread. It needs no daemon, and waits at most two seconds for RealtimeKit. As with a stream,
 * RealtimeKit's `RLIMIT_RTTIME` then applies to the process for good.
 * @example
 * ```ts
 * const outcome = await probeRealtime();
 * if (outcome === 'refused' || outcome === 'absent') console.warn('Audio may click under load.');
 * ```
 */
export async function probeRealtime(): Promise<RealtimeOutcome> {
  const { loop, prioritised } = startLoop('thread', () => {});
  // Neither a loop without nodes nor the request keeps the process alive.
  const alive = setInterval(() => {}, 1000);
  try {
    return await prioritised;
  } finally {
    clearInterval(alive);
    loop.close();
  }
}
