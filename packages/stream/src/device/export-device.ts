import type { Core, PropsInit } from '@pipewire-ts/client';
import { toProps } from '@pipewire-ts/client/internal';
import type { DeviceDefinition } from '@pipewire-ts/spa-node';
import { relay } from '../host/events.js';
import { ControlLife, type ControlEvents, type ControlOptions } from './control-life.js';
import { DeviceHost } from './device-host.js';
import { ExportedControl } from './exported-control.js';

/** The options of {@link exportDevice}. */
export interface ExportDeviceOptions extends ControlOptions {
  /** The device's `device.name`; the plugin's name by default. */
  name?: string;
  /** More properties for the device. They win over the properties that the plugin sets. */
  props?: PropsInit;
}

/** The events of an {@link ExportedDevice}. */
export interface ExportedDeviceEvents extends ControlEvents {
  /** With the core's `reconnect`: the daemon has gone. The plugin runs on, without its nodes. */
  disconnect: [error: Error];
  /** The device is in the new daemon's graph under a new `id`, and its nodes have started again. */
  reconnect: [];
}

/** A device plugin, which other clients see like any of the daemon's devices. */
export class ExportedDevice extends ExportedControl<ExportedDeviceEvents> {
  readonly #host: DeviceHost;

  /** @internal */
  constructor(life: ControlLife, host: DeviceHost) {
    super(life);
    this.#host = host;
    relay(host, this, ['disconnect', 'reconnect']);
  }

  /** The device's global id; -1 while it has no daemon. */
  get id(): number {
    return this.#host.id;
  }
}

/**
 * Runs a device plugin on this thread, and its nodes on workers. Resolves once the nodes that the
 * plugin's `create` has added are in the graph, or have failed.
 * @param plugin - A `defineDevice` result; or the URL, path or factory name of a module that has one
 * as its default export.
 * @throws `ERR_INVALID_PLUGIN` if the module cannot be loaded or is no device, or what `create` throws.
 * @example
 * ```ts
 * const card = await exportDevice(core, new URL('./card.js', import.meta.url), { name: 'my-card' });
 * card.on('error', (error) => console.error(error.message));
 * ```
 */
export async function exportDevice(
  core: Core,
  plugin: URL | string | DeviceDefinition,
  options: ExportDeviceOptions = {},
): Promise<ExportedDevice> {
  const life = new ControlLife(core, options);
  const host = new DeviceHost(life, toProps({ 'device.name': options.name, ...options.props }));
  await host.open(plugin);
  return new ExportedDevice(life, host);
}
