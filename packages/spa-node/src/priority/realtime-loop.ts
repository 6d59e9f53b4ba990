import { createLoop, type Loop } from '@pipewire-ts/native-core/internal';
import { requestRealtime, type RealtimeOutcome } from './realtime-kit.js';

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
