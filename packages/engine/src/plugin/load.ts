import { resolvePlugin, type LoadOptions } from '@pipewire-ts/spa-node';
import { PluginThread, PluginWorker } from '@pipewire-ts/spa-node/internal';
import { NodeLoop, WorkerLoop } from '../graph/loop-lease.js';

interface LoopThread {
  thread: PluginThread;
  nodes: NodeLoop;
}

/** The workers that further plugins can join, by name. */
const sharedThreads = new Map<string | undefined, LoopThread>();

function startThread(name: string | undefined): LoopThread {
  const nodes = new NodeLoop('worker');
  const { loop } = nodes.running;
  const served = { ticket: loop.ticket(), close: () => loop.close() };
  try {
    const thread = new PluginThread(name, served, () => {
      if (sharedThreads.get(name)?.nodes === nodes) sharedThreads.delete(name);
    });
    if (name !== undefined) sharedThreads.set(name, { thread, nodes });
    return { thread, nodes };
  } catch (error) {
    // An open loop keeps the process alive.
    loop.close();
    throw error;
  }
}

/** A plugin on its worker, with its part of the realtime loop that the worker serves. */
export class LoopWorker extends PluginWorker {
  readonly loop: WorkerLoop;

  constructor(module: string, options: PluginWorker['options']) {
    const { thread, nodes } = sharedThreads.get(options.worker) ?? startThread(options.worker);
    super(module, options, thread);
    this.loop = new WorkerLoop(nodes, this.script);
    // A running worker loses its priority if a plugin takes long to load.
    const renew = (): void => {
      if (sharedThreads.get(options.worker)?.nodes === nodes) nodes.renewPriority();
    };
    this.loaded.then(renew, renew);
  }

  override close(): Promise<void> {
    this.loop.close();
    return super.close();
  }
}

/** Starts loading a plugin. The caller closes the worker. */
export function loadPlugin(
  plugin: URL | string,
  options: LoadOptions & { stream?: boolean },
): LoopWorker {
  const { args, preload, worker, stream } = options;
  return new LoopWorker(resolvePlugin(plugin).href, { args, preload, worker, stream });
}
