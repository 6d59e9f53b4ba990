// The graph's cycles, as one node sees them.
import type { RealtimeNode } from '@pipewire-ts/engine';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { LifeCycle } from './life-cycle.js';

/** The length of a cycle in seconds; 0 while the node is idle. */
export function cycleSeconds(node: RealtimeNode): number {
  const { quantum, rate } = node.clock;
  return node.started && rate > 0 ? quantum / rate : 0;
}

/** Runs one cycle of a node that drives on demand. Gives false if the node is not driving. */
export async function triggerCycle(life: LifeCycle): Promise<boolean> {
  const { node } = life;
  life.checkOpen();
  if (node.driverMode !== 'demand')
    throw new PipeWireError('ERR_UNSUPPORTED', "trigger() needs the option driver: 'demand'.");
  if (!node.driving) return false;
  const demand = node.demandCycle();
  await life.until(() => node.status.servedDemands >= demand);
  return node.driving;
}
