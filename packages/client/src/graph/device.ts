import { PipeWireError, type Param } from '@pipewire-ts/spa-pod';
import type { DeviceProxy } from '../proxies/device.js';
import type { GraphNode } from './node.js';
import { GraphMember, ParamCache } from './object.js';

/** A sound card, a headset or a camera. */
export class GraphDevice extends GraphMember<DeviceProxy> {
  readonly type = 'Device';
  readonly #params = new ParamCache(['EnumProfile', 'Profile', 'EnumRoute', 'Route']);

  get name(): string {
    return this.props['device.name'] ?? '';
  }

  /** A name to show to people. */
  get description(): string {
    return this.props['device.description'] ?? this.name;
  }

  get nodes(): GraphNode[] {
    return [...this.graph.nodes.values()].filter((node) => node.device === this);
  }

  /** The ways in which it can work. Each makes its own set of nodes. */
  get profiles(): Param<'Profile'>[] {
    return this.#params.get('EnumProfile');
  }

  get activeProfile(): Param<'Profile'> | undefined {
    return this.#params.get('Profile')[0];
  }

  /** Its jacks and built-in speakers or microphones. */
  get routes(): Param<'Route'>[] {
    return this.#params.get('EnumRoute');
  }

  /** The route of each of its nodes, with that route's volume in `props`. */
  get activeRoutes(): Param<'Route'>[] {
    return this.#params.get('Route');
  }

  /** Switches to a profile, and has the session manager remember that. */
  async setProfile(name: string): Promise<void> {
    const { index } = this.#find('profile', name, this.profiles);
    await this.proxy.setParam('Profile', { index, save: true });
    await this.graph.sync();
  }

  /** Switches to a route of the active profile, and has the session manager remember that. */
  async setRoute(name: string): Promise<void> {
    const profile = this.activeProfile;
    const { index, devices = [] } = this.#find(
      'route',
      name,
      this.routes.filter(({ profiles }) => profiles?.includes(profile?.index ?? -1) ?? true),
    );
    const inUse = profile?.classes?.flatMap((entry) => entry.devices ?? []);
    await this.proxy.setParam('Route', {
      index,
      device: devices.find((device) => inUse?.includes(device)) ?? devices[0],
      save: true,
    });
    await this.graph.sync();
  }

  /** @internal */
  override refresh(): Promise<void> {
    return this.#params.refresh(this.proxy);
  }

  #find<Entry extends { name?: string }>(what: string, name: string, entries: Entry[]): Entry {
    const found = entries.find((entry) => entry.name === name);
    if (found) return found;
    const names = entries.map((entry) => entry.name).join(', ') || 'none';
    throw new PipeWireError(
      'ERR_NOT_FOUND',
      `${this.name} offers no ${what} ${JSON.stringify(name)}. It offers: ${names}.`,
    );
  }
}
