import type { Core, Props, PropsInit } from '@pipewire-ts/client';
import { internalsOf, toProps } from '@pipewire-ts/client/internal';
import { HostedDevice, loadDefinition, type ControlOwner } from '@pipewire-ts/engine';
import type { DeviceDefinition } from '@pipewire-ts/spa-node';
import { exportNode } from '../export-node.js';
import { ClientDevice } from './client-device.js';
import { ExportedControl, type ControlEvents, type ControlOptions } from './exported-control.js';

/** How to start a device. */
export interface ExportDeviceOptions extends ControlOptions {
  /** The device's `device.name`; the plugin's name by default. */
  name?: string;
  /** More properties for the device. They win over the plugin's own. */
  props?: PropsInit;
}

/** The events of an {@link ExportedDevice}. */
export interface ExportedDeviceEvents extends ControlEvents {
  /** With the core's `reconnect`: the daemon has gone. The plugin runs on, without its nodes. */
  disconnect: [error: Error];
  /** The device is in the new daemon's graph under a new `id`, and its nodes have started again. */
  reconnect: [];
}

/** A device plugin that a daemon's clients see as a device of its own. */
export class ExportedDevice extends ExportedControl<ExportedDeviceEvents> {
  readonly #plugin: URL | string | DeviceDefinition;
  readonly #ownersProps: Props;
  #pluginsProps: Props = {};
  #device!: HostedDevice;
  #clientDevice?: ClientDevice;

  /** @internal */
  constructor(core: Core, plugin: URL | string | DeviceDefinition, options: ExportDeviceOptions) {
    super(core, options);
    this.#plugin = plugin;
    this.#ownersProps = toProps({ 'device.name': options.name, ...options.props });
  }

  /** The device's global id; -1 while it has no daemon. */
  get id(): number {
    return this.#clientDevice?.id ?? -1;
  }

  /** @internal */
  protected async load(owner: ControlOwner): Promise<HostedDevice> {
    const { args = {}, preload } = this.options;
    const plugin = await loadDefinition('device', this.#plugin, preload);
    return (this.#device = new HostedDevice(plugin, args, {
      ...owner,
      paramsChanged: () => this.#clientDevice?.announceParams(),
      propsChanged: (changes) => {
        Object.assign(this.#pluginsProps, toProps(changes));
        this.#clientDevice?.describe(this.#props);
      },
      startNode: (node, options, signal) =>
        exportNode(this.core, node, {
          ...this.inherited(signal),
          ...options,
          props: { ...options.props, 'device.id': this.id },
        }),
    }));
  }

  /** @internal */
  protected override async join(): Promise<void> {
    const session = internalsOf(this.core).nodeSession();
    this.#clientDevice = new ClientDevice(session, this.#device, this.#props, this.end);
    await this.core.sync();
  }

  /** @internal */
  protected override leave(): void {
    this.#clientDevice?.close();
    this.#clientDevice = undefined;
  }

  /** @internal */
  protected interrupted(reason: Error): void {
    const wasThere = this.#clientDevice !== undefined;
    this.#device.stopChildren();
    this.leave();
    if (wasThere) this.notify('disconnect', reason);
  }

  /** @internal */
  protected restored(): void {
    const { session } = internalsOf(this.core);
    this.join()
      .then(() => this.#device.startChildren())
      .then(
        () => !this.closed && !session.endReason && this.notify('reconnect'),
        (error: Error) => !session.endReason && this.end(error),
      );
  }

  get #props(): Props {
    return { 'device.name': this.#device.name, ...this.#pluginsProps, ...this.#ownersProps };
  }
}

/**
 * Runs a device plugin on this thread, and its nodes on workers. It resolves once the nodes that
 * `create` has added are in the graph, or have failed.
 * @param plugin - A `defineDevice` result; or the URL, path or factory name of a module that has one
 * as its default export.
 * @throws `ERR_INVALID_PLUGIN` if the module cannot be loaded or is no device, or what `create` throws.
 */
export async function exportDevice(
  core: Core,
  plugin: URL | string | DeviceDefinition,
  options: ExportDeviceOptions = {},
): Promise<ExportedDevice> {
  return new ExportedDevice(core, plugin, options).open();
}
