import {
  createSideAdapter,
  releaseHandle,
  type CycleSnapshot,
} from '@pipewire-ts/native-core/internal';
import type { ChannelPosition } from '@pipewire-ts/spa-pod';
import { leaseDataLoop, type WorkerLoop } from '../graph/loop-lease.js';
import { AudioAdapter } from './audio-adapter.js';

/** Records the side signal of a filtered capture. `native/audio/capture_filter.h` has the rules. */
export class SideAdapter extends AudioAdapter {
  /** @param loop - The loop of a capture that runs on a plugin's worker. */
  constructor(capture: AudioAdapter, positions: readonly ChannelPosition[], loop?: WorkerLoop) {
    const { rate } = capture.options;
    super(
      { direction: 'capture', format: 'F32', rate, positions, followsGraphRate: true },
      createSideAdapter(capture.processor),
    );
    const { processor, attend } = this;
    this.runOn(loop?.share(processor, attend) ?? leaseDataLoop(processor, undefined, attend));
    // The capture may be waiting for this node, which has just stopped.
    this.on('committed', () => this.started || this.nudge());
  }

  override close(): Promise<void> {
    const closing = super.close();
    // The garbage collector cannot see the memory of the filter.
    releaseHandle(this.processor);
    return closing;
  }

  /** The filter needs the signal as it is, whatever volume a mixer or a session manager sets. */
  protected override flow(): Partial<CycleSnapshot> {
    const flow = super.flow();
    return { ...flow, gains: flow.gains?.map(() => 1) };
  }
}
