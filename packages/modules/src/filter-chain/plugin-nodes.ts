// Nodes of `type = plugin`, which run a user's `defineNode` plugin on the thread that runs the graph.
import { takeFilter, type Filter } from '@pipewire-ts/native-core';
import {
  createPluginFilter,
  resolvePlugin,
  type NodeDefinition,
  type PluginArgs,
  type PluginFilter,
  type PluginFilterOptions,
} from '@pipewire-ts/spa-node';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { FilterGroup } from '@pipewire-ts/stream';
import type { NodeType } from './node-type.js';

const START_SECONDS = 30;

interface PluginStart {
  url: string;
  args: PluginArgs;
  rate: number;
  /** The node's place in the configuration, for errors. */
  path: string;
}

/** Without `start`, it ends the plugin. */
export interface WorkerRequest {
  id: number;
  start?: PluginStart;
}

export interface WorkerAnswer {
  id: number;
  ticket?: number;
  failure?: { code: string; message: string };
}

/** The plugins of one graph. */
export interface PluginNodes {
  type: NodeType;
  close(): void;
}

/** Imports and creates a plugin on the calling thread. */
export async function startPlugin(
  { url, args, rate, path }: PluginStart,
  onError: PluginFilterOptions['onError'],
): Promise<PluginFilter> {
  const explain = (cause: unknown, lead: string): Error => {
    const { code, message = String(cause) } = Object(cause) as Partial<PipeWireError>;
    const known = cause instanceof PipeWireError ? code! : 'ERR_INVALID_PLUGIN';
    return new PipeWireError(known, `${path}: ${lead}${message}`, { cause });
  };
  try {
    const definition = ((await import(url)) as { default?: NodeDefinition }).default;
    if (definition?.type !== 'node')
      throw new Error('Its default export must come from defineNode.');
    return await createPluginFilter(definition, {
      ...{ rate, args },
      onError: (error, fatal) => onError(explain(error, ''), fatal),
    });
  } catch (cause) {
    throw explain(cause, `Cannot start the plugin ${url}: `);
  }
}

const pluginType =
  (start: (plugin: PluginStart) => Promise<Filter>): NodeType =>
  async (node, { rate }) => {
    const [plugin, config] = [node.at('plugin'), node.at('config')];
    const given = plugin.value instanceof URL ? plugin.value : plugin.text();
    const { href: url } = await plugin.blame(() => resolvePlugin(given));
    const args = Object.fromEntries(config.entries().map(([key, { value }]) => [key, value]));
    return () => start({ url, args, rate, path: node.path });
  };

/** For a graph that runs on the calling thread. */
export function localPlugins(onError: PluginFilterOptions['onError']): PluginNodes {
  const plugins: PluginFilter[] = [];
  return {
    type: pluginType(async (start) => {
      const plugin = await startPlugin(start, onError);
      plugins.push(plugin);
      return plugin.filter;
    }),
    close: () => plugins.splice(0).forEach((plugin) => plugin.close()),
  };
}

let lastId = 0;

/** For a graph that runs on the worker of `group`. */
export function workerPlugins(group: FilterGroup): PluginNodes {
  const ids: number[] = [];
  const send = (request: WorkerRequest): void => group.postMessage(request);
  const start = (plugin: PluginStart): Promise<Filter> => {
    const id = ++lastId;
    ids.push(id);
    let forget: () => void;
    const answered = new Promise<Filter>((resolve, reject) => {
      const fail = (code: string, message: string): void =>
        reject(new PipeWireError(code, message));
      const onClose = (): void => fail('ERR_CLOSED', 'The filter-chain has ended.');
      const onMessage = (data: unknown): void => {
        const { id: answeredId, ticket, failure } = data as WorkerAnswer;
        if (answeredId !== id) return;
        if (failure) fail(failure.code, failure.message);
        else resolve(takeFilter(ticket!));
      };
      const late = `The plugin ${plugin.url} has not started in ${START_SECONDS} s.`;
      const timer = setTimeout(() => fail('ERR_TIMEOUT', late), 1000 * START_SECONDS);
      group.on('message', onMessage).on('close', onClose);
      forget = () => {
        clearTimeout(timer);
        group.off('message', onMessage).off('close', onClose);
      };
      send({ id, start: plugin });
    });
    return answered.finally(() => forget());
  };
  return {
    type: pluginType(start),
    close(): void {
      for (const id of ids.splice(0)) if (!group.closed) send({ id });
    },
  };
}
