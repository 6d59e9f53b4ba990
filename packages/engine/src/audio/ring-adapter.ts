import type { StreamRing } from '@pipewire-ts/native-core/internal';
import { leaseDataLoop } from '../graph/loop-lease.js';
import type { LoopWorker } from '../plugin/load.js';
import { AudioAdapter, type AdapterOptions } from './audio-adapter.js';

/**
 * An adapter on the data thread, which exchanges samples with JavaScript through a ring that it
 * owns.
 */
export class RingAdapter<Ring extends StreamRing = StreamRing> extends AudioAdapter {
  #worker?: LoopWorker;

  constructor(
    options: AdapterOptions,
    readonly ring: Ring,
  ) {
    super(options, ring.processor);
    this.runOn(leaseDataLoop(ring.processor, options.driver, this.attend));
  }

  /** Has a plugin's worker take the data thread's place, before the node enters a graph. Closing ends that worker. */
  moveTo(worker: LoopWorker): void {
    this.#worker = worker;
    this.runOn(undefined);
    this.runOn(worker.loop.lease(this.processor, this.options.driver, this.attend));
    this.on('committing', () => (worker.running = this.started));
    worker.on('failed', (error) => this.emit('failed', error));
  }

  override close(): Promise<void> {
    const closing = super.close();
    this.ring.close();
    return this.#worker?.close() ?? closing;
  }
}
