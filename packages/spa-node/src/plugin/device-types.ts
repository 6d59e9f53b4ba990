// The contracts of device and monitor plugins. They run on the thread that hosts them.
import type { Param } from '@pipewire-ts/spa-pod';
import type { PluginArgs } from './node-types.js';
import type { PropValue } from './prop-types.js';

/** How a device starts a node, or a monitor a device. */
export interface ChildOptions {
  args?: PluginArgs;
  /** Its properties. They win over those that it gives itself. */
  props?: Record<string, string | number | boolean>;
}

/** How a device starts a node. */
export interface ChildNodeOptions extends ChildOptions {
  /** Gets what the node's plugin sends with `host.postMessage`. */
  onMessage?: (data: unknown) => void;
  /** Called when the node has failed to start, or has ended by an error. Others' removal of it is none. */
  onFailure?: (error: Error) => void;
}

/**
 * A node that a device has added. Calls wait until it runs. After a reconnect its plugin starts
 * afresh, and gets the props that were set.
 */
export interface ChildNode {
  /** Changes its declared props. */
  setProps(changes: Record<string, PropValue>): void;
  /** Sends a copy to the plugin's `message` method. */
  postMessage(data: unknown): void;
  /** Idempotent. It resolves once the node has let go of its hardware. */
  remove(): Promise<void>;
}

/** What device and monitor plugins can ask of their host alike. */
export interface ControlHost {
  readonly args: PluginArgs;
  /** Gives the owner an `error` event, and goes on. */
  reportError(error: Error): void;
  /** Ends the plugin, and all that it has added, with this error. */
  fail(error: Error): void;
}

/** What a device plugin can ask of its host, in `create` and at any time afterwards. */
export interface DeviceHost extends ControlHost {
  /** Adds to the device's properties, such as `device.description` or `media.class`. */
  setDeviceProps(props: Record<string, string | number | boolean>): void;
  /** Publishes the profiles, and the index of the one in use. */
  setProfiles(profiles: readonly Param<'EnumProfile'>[], active: number): void;
  /** Publishes all routes, and those in use with their `device` and the `props` that hold a volume. */
  setRoutes(routes: readonly Param<'EnumRoute'>[], active: readonly Param<'Route'>[]): void;
  /**
   * Starts a node plugin that belongs to this device. Give it the prop `card.profile.device` to tie
   * it to a route. If it fails, the owner gets an `error` event.
   * @param plugin - A module's URL, or a factory's name.
   */
  addNode(plugin: URL | string, options?: ChildNodeOptions): ChildNode;
}

/** A running device. What a method throws becomes its owner's `error` event. */
export interface DeviceInstance {
  /** A client asks for another profile. Change the nodes, and confirm with `setProfiles`. */
  setProfile?(profile: Param<'EnumProfile'>): void | Promise<void>;
  /** A client picks a route, or sets its volume in `props`. Confirm with `setRoutes`. */
  setRoute?(route: Param<'Route'>): void | Promise<void>;
  /** Its nodes have been removed. */
  destroy?(): void;
}

/** A piece of hardware, such as a sound card, that has nodes. */
export interface DeviceDefinition {
  /** `defineDevice` sets it. */
  readonly type?: 'device';
  /** The plugin's name, and the `device.name` of a device that is given no other. */
  name: string;
  /** Makes one running instance. */
  create(host: DeviceHost): DeviceInstance | Promise<DeviceInstance>;
}

/** What a monitor plugin can ask of its host, in `create` and at any time afterwards. */
export interface MonitorHost extends ControlHost {
  /**
   * Starts a device plugin. If it fails, the owner gets an `error` event, and the monitor goes on.
   * @param plugin - A module's URL, or a factory's name.
   */
  addDevice(
    plugin: URL | string,
    options?: ChildOptions,
  ): {
    /** Removes the device and its nodes, and resolves once they have ended. */
    remove(): Promise<void>;
  };
}

/** A running monitor. */
export interface MonitorInstance {
  /** Its devices have been removed. */
  destroy?(): void;
}

/** Watches for hardware, and adds and removes devices as it comes and goes. */
export interface MonitorDefinition {
  /** `defineMonitor` sets it. */
  readonly type?: 'monitor';
  name: string;
  /** Makes one running instance. */
  create(host: MonitorHost): MonitorInstance | Promise<MonitorInstance>;
}
