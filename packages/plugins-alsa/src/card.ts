import {
  releaseHandle,
  watchFd,
  type AlsaCard,
  type AlsaMixer,
  type FdWatch,
} from '@pipewire-ts/native-core';
import {
  defineDevice,
  type ChildNode,
  type DeviceHost,
  type DeviceInstance,
} from '@pipewire-ts/spa-node';
import { PipeWireError, type Param } from '@pipewire-ts/spa-pod';
import { readCardArgs, type PcmTuning } from './args.js';
import { isDigital, priorityOf } from './card-rank.js';
import { usualPositions } from './channel-maps.js';
import { lostError, naming } from './errors.js';
import { alsa } from './library.js';
import { MixerVolume } from './mixer-volume.js';
import { alsaPlugins } from './plugins.js';
import type { GainsMessage, PositionsMessage } from './route-messages.js';

/** `devices` are indexes into the card's PCMs, which is also how routes and nodes name them. */
type Profile = { name: string; description: string; devices: number[] };

const RETRY_MS = { first: 1000, longest: 16_000 };

function profilesOf({ pcms }: AlsaCard): Profile[] {
  const [output, input] = [false, true].map((side) =>
    pcms.findIndex(({ capture }) => capture === side),
  );
  return [
    { name: 'duplex', description: 'Output and input', devices: [output, input] },
    { name: 'output', description: 'Output', devices: [output] },
    { name: 'input', description: 'Input', devices: [input] },
    { name: 'all', description: 'All PCMs', devices: pcms.length > 0 ? [...pcms.keys()] : [-1] },
    { name: 'off', description: 'Off', devices: [] },
  ].filter(({ devices }) => !devices.includes(-1));
}

class Card implements DeviceInstance {
  readonly #label: string;
  readonly #card: AlsaCard;
  readonly #profiles: Profile[];
  readonly #preferred: number;
  readonly #tuning: PcmTuning;
  readonly #mixer: AlsaMixer;
  readonly #watch: FdWatch;
  /** Both by device. */
  readonly #volumes = new Map<number, MixerVolume>();
  readonly #nodes = new Map<number, ChildNode>();
  /** The software gains that each node has. */
  readonly #sentGains = new WeakMap<ChildNode, string>();
  #active = 0;
  #switching = Promise.resolve();
  /** Those whose volume a client wants the session manager to remember. */
  readonly #savedRoutes = new Set<number>();
  #retryTimer?: NodeJS.Timeout;
  #retryMs = 0;
  #retriedAt = -Infinity;
  #closed = false;

  constructor(private readonly host: DeviceHost) {
    const { card = 0, profile, ...tuning } = readCardArgs(host.args);
    this.#tuning = tuning;
    this.#card = naming(`card '${card}'`, () => alsa().describeCard(`hw:${card}`));
    const { id, index, name, pcms } = this.#card;
    this.#label = `card '${id}'`;
    this.#profiles = profilesOf(this.#card);
    this.#preferred = profile ? this.#indexOf({ name: profile }) : 0;
    this.#mixer = naming(this.#label, () => alsa().openMixer(`hw:${index}`));
    // A route has these channels until its node tells its own.
    const positions = tuning.positions ?? usualPositions(tuning.channels ?? 2);
    for (const side of [false, true]) {
      const device = pcms.findIndex(({ capture }) => capture === side);
      const volume = device >= 0 && MixerVolume.find(this.#mixer, side, positions);
      if (volume) this.#volumes.set(device, volume);
    }
    this.#watch = watchFd(alsa().mixerFd(this.#mixer), { readable: true }, () => this.#update());
    host.setDeviceProps({
      'media.class': 'Audio/Device',
      'device.api': 'alsa',
      'device.name': `alsa_card.${id}`,
      'device.description': name,
      'api.alsa.card': index,
    });
    this.#activate(this.#preferred);
  }

  setProfile(profile: { index?: number; name?: string }): Promise<void> {
    const index = this.#indexOf(profile);
    // A PCM has to be closed before a later profile opens it again.
    const switched = this.#switching.then(async () => {
      const { devices } = this.#profiles[index];
      const leaving = [...this.#nodes].filter(([device]) => !devices.includes(device));
      for (const [device] of leaving) this.#nodes.delete(device);
      await Promise.all(leaving.map(([, node]) => node.remove()));
      if (!this.#closed) this.#activate(index);
    });
    this.#switching = switched.catch(() => {});
    return switched;
  }

  setRoute({ index = -1, props = {}, save }: Param<'Route'>): void {
    if (this.#closed) return;
    const volume = this.#volumes.get(index);
    if (!volume)
      throw new PipeWireError('ERR_NOT_FOUND', `The ALSA ${this.#label} has no route ${index}.`);
    naming(this.#label, () => volume.set(props));
    if (save) this.#savedRoutes.add(index);
    this.#publishRoutes();
  }

  destroy(): void {
    this.#closed = true;
    clearTimeout(this.#retryTimer);
    this.#watch.close();
    releaseHandle(this.#mixer);
  }

  #indexOf({ index, name }: { index?: number; name?: string }): number {
    const names = this.#profiles.map((profile) => profile.name);
    const found = index ?? names.indexOf(name ?? '');
    if (names[found]) return found;
    throw new PipeWireError(
      'ERR_NOT_FOUND',
      `The ALSA ${this.#label} has no profile ${name ?? index}. It has: ${names.join(', ')}.`,
    );
  }

  #activate(active: number): void {
    this.#active = active;
    for (const device of this.#profiles[active].devices)
      if (!this.#nodes.has(device)) this.#nodes.set(device, this.#addNode(device));
    this.host.setProfiles(
      this.#profiles.map(({ name, description, devices }, index) => ({
        index,
        name,
        description,
        priority: index === this.#preferred ? 100 : this.#profiles.length - 1 - index,
        available: 'yes',
        classes: this.#classesOf(devices),
      })),
      active,
    );
    this.#publishRoutes();
  }

  /** By these a session manager finds the routes to restore. */
  #classesOf(all: number[]): Param<'EnumProfile'>['classes'] {
    return [false, true].flatMap((capture) => {
      const devices = all.filter((device) => this.#card.pcms[device].capture === capture);
      const mediaClass = capture ? 'Audio/Source' : 'Audio/Sink';
      return devices.length > 0
        ? [{ mediaClass, count: devices.length, devicesKey: 'card.profile.devices', devices }]
        : [];
    });
  }

  #addNode(device: number): ChildNode {
    const { id, index, name, pcms } = this.#card;
    const [pcm, volume] = [pcms[device], this.#volumes.get(device)];
    if (!pcm.capture && isDigital(this.#card, device)) this.#enableDigitalOutput();
    return this.host.addNode(pcm.capture ? alsaPlugins.source : alsaPlugins.sink, {
      args: {
        ...this.#tuning,
        device: `hw:${index},${pcm.device}`,
        gains: volume?.softwareGains.map((gain) => (volume.silent ? 0 : gain)),
      },
      onMessage: (data) => this.#followNode(device, data as Partial<PositionsMessage>),
      onFailure: (error) => this.#retry(device, error as PipeWireError),
      props: {
        'node.name': `alsa_${pcm.capture ? 'input' : 'output'}.${id}.${pcm.device}`,
        'node.description': `${name}: ${pcm.name}`,
        'card.profile.device': device,
        'priority.session': priorityOf(this.#card, device),
      },
    });
  }

  /** While this switch is off, as it often is after a boot, HDMI and S/PDIF run in silence. */
  #enableDigitalOutput(): void {
    try {
      alsa().writeSwitch(this.#mixer, 'IEC958', false, true);
    } catch {
      // Not every card has it.
    }
  }

  /** A PCM that was busy, or that the driver has reset, can be used again later. */
  #retry(device: number, { code }: PipeWireError): void {
    if (code === 'ERR_UNSUPPORTED') return;
    void this.#nodes.get(device)?.remove();
    this.#nodes.delete(device);
    if (this.#closed || this.#retryTimer) return;
    const wasSteady = performance.now() - this.#retriedAt > 2 * RETRY_MS.longest;
    this.#retryMs = wasSteady ? RETRY_MS.first : Math.min(2 * this.#retryMs, RETRY_MS.longest);
    this.#retriedAt = performance.now();
    this.#retryTimer = setTimeout(() => {
      this.#retryTimer = undefined;
      this.#switching = this.#switching
        .then(() => void (this.#closed || this.#activate(this.#active)))
        .catch((error: Error) => this.host.reportError(error));
    }, this.#retryMs);
  }

  /** A node that has started afresh also gets its gains this way. */
  #followNode(device: number, { positions }: Partial<PositionsMessage>): void {
    const node = this.#nodes.get(device);
    if (!positions || !node || this.#closed) return;
    this.#sentGains.delete(node);
    naming(this.#label, () => this.#volumes.get(device)?.setPositions(positions));
    this.#publishRoutes();
  }

  #update(): void {
    try {
      alsa().updateMixer(this.#mixer);
    } catch (cause) {
      // The kernel does not finish removing a card while any of its files is open.
      this.destroy();
      return this.host.fail(lostError(this.#label, cause));
    }
    this.#publishRoutes();
  }

  /** Gives a node the part of its volume that the mixer lacks. */
  #passOn({ silent, softwareGains: gains }: MixerVolume, node: ChildNode): void {
    node.setProps({ silent });
    if (this.#sentGains.get(node) === gains.join()) return;
    this.#sentGains.set(node, gains.join());
    node.postMessage({ gains } satisfies GainsMessage);
  }

  #publishRoutes(): void {
    const routes: Param<'EnumRoute'>[] = [];
    const active: Param<'Route'>[] = [];
    for (const [device, volume] of this.#volumes) {
      const { props } = volume;
      if (!props) continue;
      const direction = this.#card.pcms[device].capture ? 'input' : 'output';
      const profiles = [...this.#profiles.keys()].filter((index) =>
        this.#profiles[index].devices.includes(device),
      );
      const route: Param<'EnumRoute'> = {
        index: device,
        direction,
        name: direction,
        description: volume.element,
        priority: 100,
        available: 'unknown',
        profiles,
        devices: [device],
      };
      routes.push(route);
      if (profiles.includes(this.#active))
        active.push({
          ...route,
          device,
          profile: this.#active,
          props,
          save: this.#savedRoutes.has(device),
        });
      const node = this.#nodes.get(device);
      if (node) this.#passOn(volume, node);
    }
    this.host.setRoutes(routes, active);
  }
}

export default defineDevice({ name: 'alsa.card', create: (host) => new Card(host) });
