import { resolvePlugin, type LoadOptions } from '@pipewire-ts/spa-node';
import { PluginWorker } from '@pipewire-ts/spa-node/internal';
import { WorkerLoop } from '../graph/loop-lease.js';

/** A plugin's worker with the realtime loop that the worker serves. */
export class LoopWorker extends PluginWorker {
  readonly loop: WorkerLoop;

  constructor(module: string, options: PluginWorker['options']) {
    const loop = new WorkerLoop();
    super(module, options, loop);
    this.loop = loop;
  }
}

/** Starts loading a plugin. The caller closes the worker. */
export function loadPlugin(
  plugin: URL | string,
  options: LoadOptions & { stream?: boolean },
): LoopWorker {
  const { args, preload, stream } = options;
  return new LoopWorker(resolvePlugin(plugin).href, { args, preload, stream });
}
