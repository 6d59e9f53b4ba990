import type {
  ChildNode,
  ChildNodeOptions,
  ChildOptions,
  ControlHost,
  DeviceDefinition,
  DeviceInstance,
  PluginArgs,
  PropValue,
} from '@pipewire-ts/spa-node';
import { decodeParam, PipeWireError, type Pod } from '@pipewire-ts/spa-pod';
import { PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import type { RunningChild } from './child.js';
import { ControlPlugin, type ControlOwner } from './control-plugin.js';
import { DeviceParams } from './device-params.js';
import type { LoadedPlugin } from './load-definition.js';

const MAX_WAITING = 1024;

/** A node that a device's host has started. */
export interface RunningNode extends RunningChild {
  readonly closed: boolean;
  on(event: 'error', listener: (error: Error) => void): unknown;
  /** Messages that the node sent while starting must be emitted after `startNode` has resolved. */
  on(event: 'message', listener: (data: unknown) => void): unknown;
  setProps(changes: Record<string, PropValue>): Promise<void>;
  postMessage(data: unknown): void;
}

/** What a device needs of its host. */
export interface DeviceOwner extends ControlOwner {
  /** The host adds `device.id` to the node's properties. */
  startNode(plugin: URL, options: ChildOptions, signal: AbortSignal): Promise<RunningNode>;
  /** Adds to the device's properties. An error thrown here reaches the plugin. */
  propsChanged(changes: NonNullable<ChildOptions['props']>): void;
  paramsChanged(): void;
}

/** A running device plugin, independent of whether a client or the server hosts it. */
export class HostedDevice extends ControlPlugin<DeviceInstance> {
  readonly params = new DeviceParams();
  readonly #plugin: LoadedPlugin<DeviceDefinition>;
  readonly #owner: DeviceOwner;
  readonly #requests: (() => void | Promise<void>)[] = [];

  constructor(plugin: LoadedPlugin<DeviceDefinition>, args: PluginArgs, owner: DeviceOwner) {
    super(plugin.definition.name, args, owner);
    this.#plugin = plugin;
    this.#owner = owner;
  }

  /** Passes a client's request to the plugin, once the plugin has finished the earlier requests. */
  setParam(id: number, param: Pod): void {
    if (this.#requests.length >= MAX_WAITING) return this.report(this.#overflow('requests'));
    const waiting = this.#requests.push(() => {
      if (id === PARAM_IDS.Profile)
        return this.instance?.setProfile?.(decodeParam('Profile', param));
      if (id === PARAM_IDS.Route) return this.instance?.setRoute?.(decodeParam('Route', param));
      return undefined;
    });
    if (waiting === 1) void this.#serveRequests();
  }

  override async startChildren(): Promise<void> {
    await super.startChildren();
    // WirePlumber 0.5 restores a route's saved volume at the first change that it sees. Provoke
    // that now, or it would undo the user's first change of volume.
    this.params.touch('EnumRoute', 'Route');
    this.#owner.paramsChanged();
  }

  protected instantiate(host: ControlHost): DeviceInstance | Promise<DeviceInstance> {
    const publish = (changes: Parameters<DeviceParams['set']>[0]): void => {
      if (this.params.set(changes)) this.#owner.paramsChanged();
    };
    return this.#plugin.definition.create({
      ...host,
      setDeviceProps: (props) => this.#owner.propsChanged(props),
      setProfiles: (profiles, active) => {
        const profile = profiles.find(({ index }) => index === active);
        if (!profile)
          throw new PipeWireError(
            'ERR_INVALID_ARGUMENT',
            `The active profile must be one of ${profiles.map(({ index }) => index).join(', ')}, but is ${active}.`,
          );
        publish({ EnumProfile: profiles, Profile: [profile] });
      },
      setRoutes: (routes, active) => publish({ EnumRoute: routes, Route: active }),
      addNode: (plugin, options = {}) => this.#addNode(plugin, options),
    });
  }

  async #serveRequests(): Promise<void> {
    for (; this.#requests.length > 0 && !this.closed; this.#requests.shift()) {
      try {
        // Awaiting only a promise lets a synchronous plugin confirm before the client's call
        // returns.
        const pending = this.#requests[0]();
        if (pending) await pending;
      } catch (error) {
        this.report(error);
      }
    }
  }

  #addNode(
    plugin: URL | string,
    { onMessage, onFailure, ...options }: ChildNodeOptions,
  ): ChildNode {
    let node: RunningNode | undefined;
    const props: Record<string, PropValue> = {};
    const messages: unknown[] = [];
    const apply = (target: RunningNode, changes: typeof props): void =>
      void target.setProps(changes).catch((error) => !target.closed && this.report(error));
    const remove = this.addChild(async (signal) => {
      const failed = (error: Error): void => {
        const removed = (error as PipeWireError).code === 'ERR_DESTROYED';
        // Deferred until the owner has the error, because `onFailure` may remove the node and so
        // hide it.
        if (!removed) setImmediate(() => signal.aborted || this.#call(() => onFailure?.(error)));
      };
      let started: RunningNode;
      try {
        started = await this.#owner.startNode(this.#plugin.resolve(plugin), options, signal);
      } catch (error) {
        failed(error as Error);
        throw error;
      }
      node = started;
      if (started.closed) return started;
      started.on('message', (data) => signal.aborted || this.#call(() => onMessage?.(data)));
      started.on('error', (error) => started.closed && failed(error));
      // One prop at a time, so that a refused value does not discard the others.
      for (const [name, value] of Object.entries(props)) apply(started, { [name]: value });
      for (const message of messages.splice(0)) started.postMessage(message);
      return started;
    });
    return {
      remove,
      setProps: (changes) => {
        Object.assign(props, changes);
        if (node && !node.closed) apply(node, changes);
      },
      postMessage: (data) => {
        if (node && !node.closed) node.postMessage(data);
        else if (messages.length < MAX_WAITING) messages.push(structuredClone(data));
        else this.report(this.#overflow('messages to a node'));
      },
    };
  }

  #call(listener: () => void): void {
    try {
      listener();
    } catch (error) {
      this.report(error);
    }
  }

  #overflow(what: string): Error {
    const message = `${MAX_WAITING} ${what} are waiting in the device ${this.name}, so one was dropped.`;
    return new PipeWireError('ERR_OVERFLOW', message);
  }
}
