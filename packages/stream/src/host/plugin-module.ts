import type { Core } from '@pipewire-ts/client';
import {
  internalsOf,
  invalidArgument,
  liveSession,
  withDeadline,
} from '@pipewire-ts/client/internal';
import { loadPlugin, type LoopWorker } from '@pipewire-ts/engine';
import type { LoadOptions } from '@pipewire-ts/spa-node';
import { checkNodeOptions, type NodeOptions } from './node-options.js';

/** A node that has been built, and has yet to enter the graph. */
export interface Unopened<Face> {
  /** What the user gets. */
  face: Face;
  /** Closes the node, and with it the worker, if opening fails. */
  open(): Promise<void>;
}

/**
 * Loads a plugin on a worker, and opens the node that `create` builds around the worker.
 * @param stream - Whether the plugin's ports are the channels of an audio stream.
 */
export async function openWithPlugin<Face>(
  core: Core,
  module: URL | string,
  options: NodeOptions & LoadOptions,
  stream: boolean,
  create: (worker: LoopWorker) => Unopened<Face>,
): Promise<Face> {
  checkNodeOptions(options);
  if (options.worker !== undefined && (typeof options.worker !== 'string' || !options.worker))
    throw invalidArgument('worker', 'a name, such as "effects"', options.worker);
  liveSession(core);
  const worker = loadPlugin(module, { ...options, stream });
  let node: Unopened<Face>;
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
  await node.open();
  // The plugin's first messages and errors wait until the caller has had the chance to listen.
  setImmediate(() => worker.release());
  return node.face;
}
