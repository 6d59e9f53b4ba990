import type { Core } from '@pipewire-ts/client';
import { HostedMonitor, loadDefinition, type ControlOwner } from '@pipewire-ts/engine';
import type { MonitorDefinition } from '@pipewire-ts/spa-node';
import { exportDevice } from './export-device.js';
import { ExportedControl, type ControlEvents, type ControlOptions } from './exported-control.js';

/**
 * A monitor plugin whose devices are in a daemon's graph. With the core's `reconnect` it keeps
 * watching while there is no daemon, and the next one gets the devices that there are by then.
 */
export class ExportedMonitor extends ExportedControl<ControlEvents> {
  readonly #plugin: URL | string | MonitorDefinition;
  #monitor!: HostedMonitor;

  /** @internal */
  constructor(core: Core, plugin: URL | string | MonitorDefinition, options: ControlOptions) {
    super(core, options);
    this.#plugin = plugin;
  }

  /** @internal */
  protected async load(owner: ControlOwner): Promise<HostedMonitor> {
    const { args = {}, preload } = this.options;
    const plugin = await loadDefinition('monitor', this.#plugin, preload);
    return (this.#monitor = new HostedMonitor(plugin, args, {
      ...owner,
      startDevice: (device, options, signal) =>
        exportDevice(this.core, device, { ...this.inherited(signal), ...options }),
    }));
  }

  /** @internal */
  protected interrupted(): void {
    this.#monitor.stopChildren();
  }

  /** @internal */
  protected restored(): void {
    void this.#monitor.startChildren();
  }
}

/**
 * Runs a monitor plugin on this thread. It resolves once the devices that `create` has added are in
 * the graph with their nodes, or have failed.
 * @param plugin - A `defineMonitor` result; or the URL, path or factory name of a module that has one
 * as its default export.
 * @throws `ERR_INVALID_PLUGIN` if the module cannot be loaded or is no monitor, or what `create` throws.
 */
export async function exportMonitor(
  core: Core,
  plugin: URL | string | MonitorDefinition,
  options: ControlOptions = {},
): Promise<ExportedMonitor> {
  return new ExportedMonitor(core, plugin, options).open();
}
