import { PipeWireError, type Param } from '@pipewire-ts/spa-pod';
import type { DeviceProxy } from '../proxies/device.js';
import type { GraphNode } from './node.js';
import { GraphMember, ParamCache } from './object.js';

/** A sound card, a headset or a camera. */
export class GraphDevice extends GraphMember<DeviceProxy> {
  readonly type = 'Device';
  readonly #params = new ParamCache(['EnumProfile', 'Profile', 'EnumRoute', 'Route']);

  /** The prop `device.name`, such as `'alsa_card.pci-0000_00_1f.3'`. Empty without that prop. */
  get name(): string {
    return this.props['device.name'] ?? '';
  }

  /** A name to show to people. */
  get description(): string {
    return this.props['device.description'] ?? this.name;
  }

  /** The sinks and sources of the active profile. */
  get nodes(): GraphNode[] {
    return [...this.graph.nodes.values()].filter((node) => node.device === this);
  }

  /**
   * The ways in which the device can work, such as stereo or surround. Each profile has different
   * nodes.
   */
  get profiles(): Param<'Profile'>[] {
    return this.#params.get('EnumProfile');
  }

  /** The profile in use. Undefined for a device without profiles, as most cameras are. */
  get activeProfile(): Param<'Profile'> | undefined {
    return this.#params.get('Profile')[0];
  }

  /** The device's jacks and built-in speakers or microphones. */
  get routes(): Param<'Route'>[] {
    return this.#params.get('EnumRoute');
  }

  /** The route that each of the device's nodes uses, with the route's volume in `props`. */
  get activeRoutes(): Param<'Route'>[] {
    return this.#params.get('Route');
  }

  /**
   * Switches to a profile, and has the session manager remember the choice. Throws `ERR_NOT_FOUND`
   * for a name that is not in `profiles`.
   */
  async setProfile(name: string): Promise<void> {
    const { index } = this.#find('profile', name, this.profiles);
    await this.proxy.setParam('Profile', { index, save: true });
    await this.graph.sync();
  }

  /**
   * Switches to a route, and has the session manager remember the choice. Throws `ERR_NOT_FOUND`
   * unless the active profile has a route of that name.
   */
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
