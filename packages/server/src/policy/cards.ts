import { encodeParam, type Param } from '@pipewire-ts/spa-pod';
import { PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import type { Device } from '../objects/device.js';
import { volumeIn, type State, type Volume } from './state.js';

/** 40% on a mixer's scale, as WirePlumber starts with. */
const FIRST_GAIN = 0.4 ** 3;

type Choice = Pick<Param<'EnumProfile'>, 'index' | 'name' | 'priority' | 'available'>;

/** What the policy has done for one device. */
interface Settled {
  busy: boolean;
  /** The profile that was active when it last looked. */
  profile?: string;
  /** The profile that it has asked for, until that is active. */
  picked?: string;
  /** The last profile that a client has set. */
  chosen?: string;
  /** The profiles that could be used when it last picked one. */
  usable?: string;
  /** The route that it has set up, and the volume that this had, by the device's own index. */
  routes: Map<number, { name?: string; volume?: string }>;
}

const isUsable = ({ available }: Choice): boolean => available !== 'no';

function bestOf<Each extends Choice>(choices: Each[]): Each | undefined {
  const rank = ({ name, priority = 0 }: Choice): number => (name === 'off' ? -1 : priority);
  return choices.filter(isUsable).sort((a, b) => rank(b) - rank(a))[0];
}

/** Picks the profiles and routes of the server's own devices, and restores the routes' volumes. */
export class Cards {
  readonly #settled = new WeakMap<Device, Settled>();

  constructor(private readonly state?: State) {}

  /** For a device that has come or changed. */
  update(device: Device): void {
    const settled: Settled = this.#settled.get(device) ?? { busy: false, routes: new Map() };
    this.#settled.set(device, settled);
    if (settled.busy || !device.owner?.internal) return;
    const changes = this.#pickProfile(device, settled) ?? this.#pickRoutes(device, settled);
    if (changes.length === 0) return;
    settled.busy = true;
    void Promise.allSettled(changes).then(() => {
      settled.busy = false;
      device.context.changed(device);
    });
  }

  /** Undefined if the profile stays. It picks again when a jack makes other profiles usable. */
  #pickProfile(device: Device, settled: Settled): Promise<void>[] | undefined {
    const name = device.props['device.name'];
    const usable = device.params.decoded('EnumProfile').filter(isUsable);
    const active = device.params.decoded('Profile').at(0)?.name;
    const names = usable.map((profile) => profile.name).join();
    if (names === settled.usable) {
      if (active !== settled.profile && active !== settled.picked)
        this.state?.profiles.set(name, (settled.chosen = active));
      settled.profile = active;
      if (active === settled.picked) settled.picked = undefined;
      return undefined;
    }
    const chosen = settled.chosen ?? this.state?.profiles.get(name);
    const wanted = usable.find((profile) => profile.name === chosen) ?? bestOf(usable);
    Object.assign(settled, { usable: names, profile: active });
    if (!wanted || wanted.name === active) return undefined;
    settled.picked = wanted.name;
    return [device.setParam(PARAM_IDS.Profile, encodeParam('Profile', { index: wanted.index }))];
  }

  #pickRoutes(device: Device, settled: Settled): Promise<void>[] {
    const profile = device.params.decoded('Profile').at(0)?.index ?? -1;
    const routes = device.params
      .decoded('EnumRoute')
      .filter(({ profiles }) => profiles?.includes(profile) ?? true);
    const active = device.params.decoded('Route');
    const indexes = new Set(routes.flatMap(({ devices = [] }) => devices));
    for (const index of settled.routes.keys())
      if (!indexes.has(index)) settled.routes.delete(index);
    return [...indexes].flatMap((index) => {
      const current = active.find((route) => route.device === index);
      const offered = routes.filter(({ devices }) => devices?.includes(index));
      const stays = offered.find((route) => route.index === current?.index && isUsable(route));
      const route = stays ?? bestOf(offered);
      if (!route) return [];
      const key = `${device.props['device.name']} ${route.name}`;
      const [volume, before] = [stays && volumeIn(current?.props), settled.routes.get(index)];
      settled.routes.set(index, { name: route.name, volume: JSON.stringify(volume) });
      if (before && before.name === route.name) {
        if (volume && before.volume !== JSON.stringify(volume)) this.state?.routes.set(key, volume);
        return [];
      }
      const props = this.state?.routes.get(key) ?? (volume && audible(volume, route));
      if (stays && !props) return [];
      const request = { index: route.index, device: index, ...(props && { props }) };
      return [device.setParam(PARAM_IDS.Route, encodeParam('Route', request))];
    });
  }
}

/** Many cards' mixers start muted, and nothing else on a small machine would turn them up. */
function audible(
  { mute, channelVolumes }: Volume,
  { direction }: Param<'EnumRoute'>,
): Volume | undefined {
  const isLowest = Math.max(...channelVolumes) < FIRST_GAIN / 16;
  if (direction !== 'output' ? !mute : !mute && !isLowest) return undefined;
  const gain = direction === 'output' ? FIRST_GAIN : 1;
  return { mute: false, channelVolumes: channelVolumes.map(() => gain) };
}
