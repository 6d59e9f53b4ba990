import type { Core } from '@pipewire-ts/client';
import type { PropValue } from '@pipewire-ts/spa-node';
import {
  exportDevice,
  exportMonitor,
  exportNode,
  loadModule,
  type ExportDeviceOptions,
  type ExportedMonitor,
} from '@pipewire-ts/stream';
import { VERSION_PARAMETER } from './run-marks.js';
import {
  argsOf,
  importDefinition,
  preload,
  reportPluginError,
  valueOf,
  type Settings,
} from './run-plugin.js';

/** A plugin to put into a graph. */
export interface Launch {
  core: Core;
  url: URL;
  settings: Settings;
  signal: AbortSignal;
  /** The plugin cannot go on, and has said why. */
  ended: () => void;
}

/** Swaps in the plugin's code as it is now. If that fails, the old code runs on. */
export type Reload = () => Promise<void>;

function optionsOf({ settings, signal }: Launch): ExportDeviceOptions {
  const props = Object.fromEntries([...settings].filter(([key]) => key.includes('.')));
  return { args: argsOf(settings), props, preload, signal };
}

async function hostNode(launch: Launch): Promise<Reload> {
  const node = await exportNode(launch.core, launch.url, optionsOf(launch));
  node.on('error', reportPluginError).on('close', launch.ended);
  const applied = new Set<string>();
  const setNewProps = (): Promise<void> => {
    const props = node.getProps();
    const changes = [...launch.settings]
      .filter(([key]) => Object.hasOwn(props, key) && !applied.has(key) && applied.add(key))
      .map(([key, text]) => [key, typeof props[key] === 'string' ? text : valueOf(text)]);
    return node.setProps(Object.fromEntries(changes) as Record<string, PropValue>);
  };
  await setNewProps();
  return async () => {
    await node.reload({ signal: launch.signal });
    await setNewProps().catch(reportPluginError);
  };
}

/** Devices, monitors and modules run on this thread and may hold hardware, so a new version starts after the old has ended. */
async function hostControl(launch: Launch, type: 'device' | 'monitor' | 'module'): Promise<Reload> {
  const start = async (url: URL): Promise<() => Promise<void>> => {
    const { core, settings, signal } = launch;
    const exportControl = type === 'device' ? exportDevice : exportMonitor;
    const running = (await (type === 'module'
      ? loadModule(core, url, Object.fromEntries(settings), { signal })
      : exportControl(core, url, optionsOf(launch)))) as ExportedMonitor;
    running.on('error', reportPluginError).on('close', launch.ended);
    return () => running.off('close', launch.ended).close();
  };
  let [current, version] = [launch.url, 0];
  let stop = await start(current);
  return async () => {
    const next = new URL(launch.url);
    next.searchParams.set(VERSION_PARAMETER, String(++version));
    await importDefinition(next);
    await stop();
    try {
      stop = await start(next);
      current = next;
    } catch (error) {
      await start(current).then((again) => (stop = again), launch.ended);
      throw error;
    }
  };
}

/** Puts a plugin or module of the given type into the graph. */
export function host(
  launch: Launch,
  type: 'node' | 'device' | 'monitor' | 'module',
): Promise<Reload> {
  return type === 'node' ? hostNode(launch) : hostControl(launch, type);
}
