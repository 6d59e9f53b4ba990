import type { StreamRing } from '@pipewire-ts/native-core/internal';
import { leaseDataLoop } from '../graph/loop-lease.js';
import { AudioAdapter, type AdapterOptions } from './audio-adapter.js';

/**
 * An adapter on the data thread, which exchanges samples with JavaScript through a ring that it
 * owns.
 */
export class RingAdapter extends AudioAdapter {
  constructor(
    options: AdapterOptions,
    readonly ring: StreamRing,
  ) {
    super(options, ring.processor);
    this.runOn(leaseDataLoop(ring.processor, options.driver, this.attend));
  }

  override close(): Promise<void> {
    const closing = super.close();
    this.ring.close();
    return closing;
  }
}
