import type {
  ChildOptions,
  ControlHost,
  MonitorDefinition,
  MonitorInstance,
  PluginArgs,
} from '@pipewire-ts/spa-node';
import type { RunningChild } from './child.js';
import { ControlPlugin, type ControlOwner } from './control-plugin.js';
import type { LoadedPlugin } from './load-definition.js';

/** What a monitor needs of its host. */
export interface MonitorOwner extends ControlOwner {
  startDevice(plugin: URL, options: ChildOptions, signal: AbortSignal): Promise<RunningChild>;
}

/** A running monitor plugin, independent of whether a client or the server hosts its devices. */
export class HostedMonitor extends ControlPlugin<MonitorInstance> {
  readonly #plugin: LoadedPlugin<MonitorDefinition>;
  readonly #owner: MonitorOwner;

  constructor(plugin: LoadedPlugin<MonitorDefinition>, args: PluginArgs, owner: MonitorOwner) {
    super(plugin.definition.name, args, owner);
    this.#plugin = plugin;
    this.#owner = owner;
  }

  protected instantiate(host: ControlHost): MonitorInstance | Promise<MonitorInstance> {
    return this.#plugin.definition.create({
      ...host,
      addDevice: (plugin, options = {}) => ({
        remove: this.addChild((signal) =>
          this.#owner.startDevice(this.#plugin.resolve(plugin), options, signal),
        ),
      }),
    });
  }
}
