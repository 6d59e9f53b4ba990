import { PipeWireError } from '@pipewire-ts/spa-pod';
import { addon } from '../addon.js';
import type { Processor } from '../cycle.js';
import type { FilterNetwork } from './network.js';

interface Bindings {
  filterCapture(capture: Processor, network: FilterNetwork['handle'], latency: number): void;
  createSideAdapter(capture: Processor): Processor;
}

/**
 * Has a capture that has not run yet pass its samples through `network`. The network's outputs are
 * the capture's channels. Its inputs are those too, and then the channels of a side signal.
 */
export function filterCapture(
  capture: Processor,
  network: FilterNetwork,
  { rate, channels, sideChannels }: Record<'rate' | 'channels' | 'sideChannels', number>,
): void {
  const inputs = channels + sideChannels;
  if (network.rate !== rate || network.inputs !== inputs || network.outputs !== channels) {
    const message = `The capture's network must have ${inputs} inputs and ${channels} outputs at ${rate} Hz.`;
    throw new PipeWireError('ERR_INVALID_ARGUMENT', message);
  }
  addon<Bindings>().filterCapture(capture, network.handle, Math.ceil(network.latency));
}

/** The processor that records the side signal of a filtered capture. It must run on the same loop. */
export function createSideAdapter(capture: Processor): Processor {
  return addon<Bindings>().createSideAdapter(capture);
}
