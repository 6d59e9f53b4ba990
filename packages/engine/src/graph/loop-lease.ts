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
export class NodeLoop {
  readonly #listeners = new Map<number, () => void>();
  running: RunningLoop;
  #prioritise?: () => RunningLoop['prioritised'];

  constructor(runner: 'thread' | 'worker') {
    const attend = (node: number): void => this.#listeners.get(node)?.();
    const raise: typeof prioritiseWorker = (loop, threadId) =>
      (this.#prioritise = () => prioritiseWorker(loop, threadId))();
    this.running = startLoop(runner, attend, runner === 'worker' ? raise : undefined);
  }

  /** Asks RealtimeKit again, if a worker has lost the priority that it was granted. */
  renewPriority(): void {
    const { loop } = this.running;
    const prioritised = this.running.prioritised.then((outcome) => {
      const lost = outcome === 'granted' && !loop.realtime();
      return (lost && this.#prioritise?.()) || outcome;
    });
    this.running = { loop, prioritised };
  }

  get isEmpty(): boolean {
    return this.#listeners.size === 0;
  }

  add(
    processor: Processor,
    driver: DriveBy | undefined,
    onAttention: () => void,
    script?: number,
  ): LoopLease {
    const { loop } = this.running;
    const id = loop.add(processor, driver && DRIVER_MODES[driver], script);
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

/** One plugin's part of the loop that its worker serves. */
export class WorkerLoop {
  /** Undefined once closed. */
  #leases? = new Set<LoopLease>();

  constructor(
    private readonly nodes: NodeLoop,
    private readonly script: number,
  ) {}

  /** The place of the plugin's main node. Releasing it takes the plugin's other nodes away too. */
  lease(processor: Processor, driver: DriveBy | undefined, onAttention: () => void): LoopLease {
    return { ...this.#add(processor, driver, onAttention), release: () => this.close() };
  }

  /** The place of one of several nodes that share the plugin. */
  share(processor: Processor, onAttention: () => void): LoopLease {
    const lease = this.#add(processor, undefined, onAttention);
    return { ...lease, release: () => this.#leases?.delete(lease) && lease.release() };
  }

  close(): void {
    for (const lease of this.#leases ?? []) lease.release();
    this.#leases = undefined;
  }

  #add(processor: Processor, driver: DriveBy | undefined, onAttention: () => void): LoopLease {
    if (!this.#leases) throw new Error('The loop is closed');
    const lease = this.nodes.add(processor, driver, onAttention, this.script);
    this.#leases.add(lease);
    return lease;
  }
}
