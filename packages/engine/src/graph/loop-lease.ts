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

/** A running loop, and who listens to each of its nodes. */
class NodeLoop {
  readonly #listeners = new Map<number, () => void>();
  readonly running: RunningLoop;

  constructor(runner: 'thread' | 'worker') {
    const attend = (node: number): void => this.#listeners.get(node)?.();
    this.running = startLoop(runner, attend, runner === 'worker' ? prioritiseWorker : undefined);
  }

  get isEmpty(): boolean {
    return this.#listeners.size === 0;
  }

  add(processor: Processor, driver: DriveBy | undefined, onAttention: () => void): LoopLease {
    const { loop } = this.running;
    const id = loop.add(processor, driver && DRIVER_MODES[driver]);
    this.#listeners.set(id, onAttention);
    const release = (): void => {
      loop.remove(id);
      this.#listeners.delete(id);
    };
    return { ...this.running, id, driver, release };
  }
}

let dataLoop: NodeLoop | undefined;

/** A place on the data thread, which all streams share. The thread runs only while it has nodes. */
export function leaseDataLoop(
  processor: Processor,
  driver: DriveBy | undefined,
  onAttention: () => void,
): LoopLease {
  const nodes = (dataLoop ??= new NodeLoop('thread'));
  const lease = nodes.add(processor, driver, onAttention);
  const release = (): void => {
    lease.release();
    if (!nodes.isEmpty) return;
    lease.loop.close();
    dataLoop = undefined;
  };
  return { ...lease, release };
}

/** The loop of one plugin, which that plugin's worker has to serve. */
export class WorkerLoop {
  readonly #nodes = new NodeLoop('worker');

  get ticket(): number {
    return this.#nodes.running.loop.ticket();
  }

  /** The place of the plugin's only node. Releasing it closes the loop. */
  lease(processor: Processor, driver: DriveBy | undefined, onAttention: () => void): LoopLease {
    return { ...this.#nodes.add(processor, driver, onAttention), release: () => this.close() };
  }

  /** The place of one of several nodes that share the plugin. The loop outlives it. */
  share(processor: Processor, onAttention: () => void): LoopLease {
    return this.#nodes.add(processor, undefined, onAttention);
  }

  close(): void {
    this.#nodes.running.loop.close();
  }
}
