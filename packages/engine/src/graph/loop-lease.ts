import { DRIVER_MODES, type Processor } from '@pipewire-ts/native-core/internal';
import { startLoop, type RunningLoop } from '@pipewire-ts/spa-node/internal';
import { prioritiseWorker } from './worker-priority.js';

/** What starts a node's cycles while it drives. */
export type DriveBy = keyof typeof DRIVER_MODES;

/** A node's place on a realtime loop. */
export interface LoopLease extends RunningLoop {
  readonly id: number;
  readonly driver?: DriveBy;
  release(): void;
}

const listeners = new Map<number, () => void>();
let dataLoop: RunningLoop | undefined;

/**
 * Puts a node on the data thread, which all streams share. That thread runs only while it has
 * nodes.
 */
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

/** A loop for a single node, whose cycles run on a plugin's worker. */
export class WorkerLoop {
  onAttention?: () => void;
  readonly #running = startLoop('worker', () => this.onAttention?.(), prioritiseWorker);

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
