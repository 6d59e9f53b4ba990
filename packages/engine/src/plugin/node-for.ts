import type { DriverMode } from '@pipewire-ts/spa-node';
import type { PluginCarrier } from './hosted-plugin.js';
import type { LoopWorker } from './load.js';
import { PluginNode } from './plugin-node.js';
import { PcmAdapter } from './script-adapter.js';

/** The node for a loaded plugin. Closing the node closes the worker. */
export function nodeFor(worker: LoopWorker, driver?: DriverMode): PluginCarrier {
  return worker.state.pcmPort ? new PcmAdapter(worker, driver) : new PluginNode(worker, driver);
}
