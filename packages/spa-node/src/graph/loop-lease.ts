import {
  createLoop,
  DRIVER_MODES,
  type Loop,
  type Processor,
} from '@pipewire-ts/native-core/internal';
import { requestRealtime } from './realtime-kit.js';
import { prioritiseWorker } from './worker-priority.js';

/**
 * How a thread fares when it asks for realtime priority. `direct`: the kernel allows it, by
 * `RLIMIT_RTPRIO` or a capability. Otherwise RealtimeKit, or in a Flatpak the portal, has `granted` or
 * `refused` it, or is `absent`.
 */
export type RealtimeOutcome = 'direct' | 'granted' | 'refused' | 'absent';

/** What starts a node's cycles while it drives. */
export type DriveBy = keyof typeof DRIVER_MODES;

/** A node's place on a realtime loop. */
export interface LoopLease {
  readonly loop: Loop;
  readonly id: number;
  readonly driver?: DriveBy;
  /** Resolves once the loop's thread has the best priority that it can get. */
  readonly prioritised: Promise<RealtimeOutcome>;
  release(): void;
}

type RunningLoop = Pick<LoopLease, 'loop' | 'prioritised'>;

function startLoop(runner: 'thread' | 'worker', attention: (node: number) => void): RunningLoop {
  let settle!: (outcome: RealtimeOutcome | Promise<RealtimeOutcome>) => void;
  const prioritised = new Promise<RealtimeOutcome>((resolve) => (settle = resolve));
  const claimed = (threadId: number, direct: boolean): void => {
    if (direct) settle('direct');
    // The thread was kept from an earlier loop.
    else if (loop.realtime()) settle('granted');
    else if (runner === 'worker') settle(prioritiseWorker(loop, threadId));
    else settle(requestRealtime(threadId));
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

const listeners = new Map<number, () => void>();
let dataLoop: RunningLoop | undefined;

/** A place on the data thread, which all streams share. It runs only while it has nodes. */
export function leaseDataLoop(
  processor: Processor,
  driver: DriveBy | undefined,
  onAttention: () => void,
): LoopLease {
  dataLoop ??= startLoop('thread', (node) => listeners.get(node)?.());
  const { loop } = dataLoop;
  const id = loop.add(processor, driver && DRIVER_MODES[driver]);
  listeners.set(id, onAttention);
  const release = (): void => {
    loop.remove(id);
    listeners.delete(id);
    if (listeners.size > 0) return;
    loop.close();
    dataLoop = undefined;
  };
  return { ...dataLoop, id, driver, release };
}

/** A loop for one node alone, which a worker has to serve. */
export class WorkerLoop {
  onAttention?: () => void;
  readonly #running = startLoop('worker', () => this.onAttention?.());

  get ticket(): number {
    return this.#running.loop.ticket();
  }

  lease(processor: Processor, driver: DriveBy | undefined, onAttention: () => void): LoopLease {
    this.onAttention = onAttention;
    const id = this.#running.loop.add(processor, driver && DRIVER_MODES[driver]);
    return { ...this.#running, id, driver, release: () => this.close() };
  }

  close(): void {
    this.#running.loop.close();
  }
}
