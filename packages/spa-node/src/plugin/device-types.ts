// The types of device and monitor plugins. These plugins run on the thread that exports them.
import type { Param } from '@pipewire-ts/spa-pod';
import type { PluginArgs } from './node-types.js';
import type { PropValue } from './prop-types.js';

/** The options with which a device starts a node, or a monitor starts a device. */
export interface ChildOptions {
  /** What the new node or device finds in `host.args`. */
  args?: PluginArgs;
  /** Properties for the new node or device. They override the ones that its plugin sets. */
  props?: Record<string, string | number | boolean>;
}

/** The options of {@link DeviceHost.addNode}. */
export interface ChildNodeOptions extends ChildOptions {
  /** Gets what the node's plugin sends with `host.postMessage`. */
  onMessage?: (data: unknown) => void;
  /**
   * Called when the node has failed to start, or has ended with an error. It is not called when
   * another client destroys the node.
   */
  onFailure?: (error: Error) => void;
}

/**
 * A node that a device has added. Calls made before the node runs take effect once it does. After a
 * reconnect the node's plugin starts afresh, and gets the props that `setProps` has set.
 */
export interface ChildNode {
  /** Changes some of the node's declared props. A refused value is the device's `error` event. */
  setProps(changes: Record<string, PropValue>): void;
  /** Sends a copy of `data` to the `message` method of the node's plugin. */
  postMessage(data: unknown): void;
  /** Ends the node, and resolves once it has let go of its hardware. Safe to call twice. */
  remove(): Promise<void>;
}

/** What both device and monitor plugins can ask of their host. */
export interface ControlHost {
  /** The `args` that the plugin was started with; an empty object if there were none. */
  readonly args: PluginArgs;
  /** Emits an `error` event in the program that exported the plugin. The plugin keeps running. */
  reportError(error: Error): void;
  /** Ends the plugin with this error, along with the nodes or devices that it has added. */
  fail(error: Error): void;
}

/** What a device plugin can ask of its host, in `create` and at any time afterwards. */
export interface DeviceHost extends ControlHost {
  /** Adds to the device's properties, such as `device.description` or `media.class`. */
  setDeviceProps(props: Record<string, string | number | boolean>): void;
  /**
   * Publishes the device's profiles.
   * @param active - The `index` of the profile in use.
   * @throws `ERR_INVALID_ARGUMENT` if no profile has that index.
   */
  setProfiles(profiles: readonly Param<'EnumProfile'>[], active: number): void;
  /**
   * Publishes the device's routes.
   * @param active - The routes in use, each with its `device`, and with its volume in `props`.
   */
  setRoutes(routes: readonly Param<'EnumRoute'>[], active: readonly Param<'Route'>[]): void;
  /**
   * Starts a node plugin that belongs to this device. To tie the node to a route, give it the
   * property `card.profile.device`. If the node fails, the exported device emits `error`.
   * @param plugin - The URL of a plugin's file, or a factory's name.
   */
  addNode(plugin: URL | string, options?: ChildNodeOptions): ChildNode;
}

/**
 * A running device, as `create` returns it. An error that a method throws becomes an `error` event.
 */
export interface DeviceInstance {
  /** A client asks for another profile. Change the nodes, and confirm with `setProfiles`. */
  setProfile?(profile: Param<'EnumProfile'>): void | Promise<void>;
  /** A client picks a route, or sets its volume in `props`. Confirm with `setRoutes`. */
  setRoute?(route: Param<'Route'>): void | Promise<void>;
  /** Called when the device closes, after its nodes have ended. */
  destroy?(): void;
}

/** A piece of hardware, such as a sound card, that has nodes. */
export interface DeviceDefinition {
  /** Marks the kind of plugin. `defineDevice` sets it, so leave it out. */
  readonly type?: 'device';
  /** The plugin's name, which is also the default `device.name`. */
  name: string;
  /** Runs once for each instance of the device. It must return an object, even an empty one. */
  create(host: DeviceHost): DeviceInstance | Promise<DeviceInstance>;
}

/** What a monitor plugin can ask of its host, in `create` and at any time afterwards. */
export interface MonitorHost extends ControlHost {
  /**
   * Starts a device plugin. If the device fails, the exported monitor emits `error` and keeps
   * running.
   * @param plugin - The URL of a plugin's file, or a factory's name.
   */
  addDevice(
    plugin: URL | string,
    options?: ChildOptions,
  ): {
    /** Removes the device and its nodes, and resolves once they have ended. */
    remove(): Promise<void>;
  };
}

/** A running monitor, as `create` returns it. */
export interface MonitorInstance {
  /** Called when the monitor closes, after its devices have ended. */
  destroy?(): void;
}

/** Watches for hardware, and adds and removes devices as it comes and goes. */
export interface MonitorDefinition {
  /** Marks the kind of plugin. `defineMonitor` sets it, so leave it out. */
  readonly type?: 'monitor';
  /** The plugin's name, as error messages give it. */
  name: string;
  /** Runs once for each instance of the monitor. It must return an object, even an empty one. */
  create(host: MonitorHost): MonitorInstance | Promise<MonitorInstance>;
}
