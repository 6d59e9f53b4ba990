import { createLoop, type Loop } from '@pipewire-ts/native-core/internal';
import { requestRealtime } from './realtime-kit.js';

/**
 * How a thread fares when it asks for realtime priority. `direct`: the kernel allows it, by
 * `RLIMIT_RTPRIO` or a capability. Otherwise RealtimeKit, or in a Flatpak the portal, has `granted` or
 * `refused` it, or is `absent`.
 */
export type RealtimeOutcome = 'direct' | 'granted' | 'refused' | 'absent';

/** A native loop whose thread is asking for realtime priority. */
export interface RunningLoop {
  readonly loop: Loop;
  /** Resolves once the loop's thread has the best priority that it can get. */
  readonly prioritised: Promise<RealtimeOutcome>;
}

/**
 * Starts a loop. `attention` is called when a node's cycle has news, and `raise` when the kernel
 * has refused realtime priority to the loop's thread.
 */
export function startLoop(
  runner: 'thread' | 'worker',
  attention: (node: number) => void,
  raise = (_loop: Loop, threadId: number): Promise<RealtimeOutcome> => requestRealtime(threadId),
): RunningLoop {
  let settle!: (outcome: RealtimeOutcome | Promise<RealtimeOutcome>) => void;
  const prioritised = new Promise<RealtimeOutcome>((resolve) => (settle = resolve));
  const claimed = (threadId: number, direct: boolean): void => {
    if (direct) settle('direct');
    // The thread was kept from an earlier loop.
    else if (loop.realtime()) settle('granted');
    else settle(raise(loop, threadId));
  };
  const loop = createLoop(runner, { attention, claimed });
  return { loop, prioritised };
}

/**
 * Finds out whether streams and plugins would get realtime priority, by asking for it on a data
 * thread. It needs no daemon, and waits at most two seconds for RealtimeKit. As with a
 * stream, RealtimeKit's `RLIMIT_RTTIME` then applies to the process for good.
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
