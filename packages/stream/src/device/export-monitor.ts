import type { Core } from '@pipewire-ts/client';
import { HostedMonitor, loadDefinition } from '@pipewire-ts/engine';
import type { MonitorDefinition } from '@pipewire-ts/spa-node';
import { ControlLife, type ControlEvents, type ControlOptions } from './control-life.js';
import { exportDevice } from './export-device.js';
import { ExportedControl } from './exported-control.js';

/**
 * A monitor plugin whose devices are in a daemon's graph. With the core's `reconnect`, the monitor
 * keeps watching while there is no daemon, and the next daemon gets the devices that there are by then.
 */
export class ExportedMonitor extends ExportedControl<ControlEvents> {}

/**
 * Runs a monitor plugin, which adds and removes devices, on this thread. Resolves once the devices
 * that the plugin's `create` has added are in the graph with their nodes, or have failed.
 * @param plugin - A `defineMonitor` result; or the URL, path or factory name of a module that has
 * one as its default export.
 * @throws `ERR_INVALID_PLUGIN` if the module cannot be loaded or is no monitor, or what `create`
 * throws.
 * @example
 * ```ts
 * const monitor = await exportMonitor(core, new URL('./card-monitor.js', import.meta.url));
 * monitor.on('error', (error) => console.error(error.message));
 * ```
 */
export async function exportMonitor(
  core: Core,
  plugin: URL | string | MonitorDefinition,
  options: ControlOptions = {},
): Promise<ExportedMonitor> {
  const life = new ControlLife(core, options);
  await life.open(async (owner) => {
    const { args = {}, preload } = options;
    const monitor = new HostedMonitor(await loadDefinition('monitor', plugin, preload), args, {
      ...owner,
      startDevice: (device, deviceOptions, signal) =>
        exportDevice(core, device, { ...life.childOptions(signal), ...deviceOptions }),
    });
    life.on('interrupted', () => monitor.stopChildren());
    life.on('restored', () => void monitor.startChildren());
    return monitor;
  });
  return new ExportedMonitor(life);
}
