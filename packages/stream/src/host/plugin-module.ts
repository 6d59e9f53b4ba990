import type { Core } from '@pipewire-ts/client';
import { internalsOf, liveSession, withDeadline } from '@pipewire-ts/client/internal';
import { loadPlugin, type HostedPlugin, type LoopWorker } from '@pipewire-ts/engine';
import type { LoadOptions } from '@pipewire-ts/spa-node';
import { checkNodeOptions, type NodeOptions } from './node-options.js';

/** The events of a node that runs a plugin. */
export interface PluginEvents {
  /** The plugin has called `postMessage`. */
  message: [data: unknown];
}

export function relayPlugin(
  plugin: HostedPlugin,
  owner: {
    notify(name: 'error', error: Error): void;
    notify(name: 'message', data: unknown): void;
  },
): void {
  plugin.onError = (error) => owner.notify('error', error);
  plugin.onMessage = (data) => owner.notify('message', data);
}

/** Loads a plugin on a worker, and opens the node that `create` makes of it. */
export async function openWithPlugin<Node extends { open(options: NodeOptions): Promise<Node> }>(
  core: Core,
  module: URL | string,
  options: NodeOptions & LoadOptions,
  stream: boolean,
  create: (worker: LoopWorker) => Node,
): Promise<Node> {
  checkNodeOptions(options);
  liveSession(core);
  const worker = loadPlugin(module, { ...options, stream });
  let node: Node;
  let abandon!: (reason: Error) => void;
  const abandoned = new Promise<never>((_, reject) => (abandon = reject));
  const dependant = { interrupted: abandon, ended: abandon, restored() {} };
  internalsOf(core).dependants.add(dependant);
  try {
    await withDeadline(
      options,
      () => `the plugin ${worker.module} to start`,
      () => Promise.race([worker.loaded, abandoned]),
    );
    liveSession(core);
    node = create(worker);
  } catch (error) {
    await worker.close();
    throw error;
  } finally {
    internalsOf(core).dependants.delete(dependant);
  }
  await node.open(options);
  // Once the caller has had the chance to listen.
  setImmediate(() => worker.release());
  return node;
}
