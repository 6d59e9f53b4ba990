import { isDeepStrictEqual } from 'node:util';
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
  /** By the device's own index for each of its nodes. */
  routes: Map<number, RouteState>;
  /** The routes that have been active. */
  known: Set<string>;
}

interface RouteState {
  /** The routes that could be used when it last picked one. */
  usable?: string;
  /** The route that it has asked for, until that is active. */
  picked?: string;
  /** The route that was active when it last looked, and its volume. */
  active?: string;
  volume?: Volume;
}

const isUsable = ({ available }: Choice): boolean => available !== 'no';

function bestOf<Each extends Choice>(choices: Each[]): Each | undefined {
  const rank = ({ name, priority = 0 }: Choice): number => priority - Number(name === 'off') / 2;
  return choices.filter(isUsable).sort((a, b) => rank(b) - rank(a))[0];
}

/** Picks the profiles and routes of the server's own devices, and restores the routes' volumes. */
export class Cards {
  readonly #settled = new WeakMap<Device, Settled>();

  constructor(private readonly state?: State) {}

  /** For a device that has come or changed. */
  update(device: Device): void {
    const settled: Settled = this.#settled.get(device) ?? {
      busy: false,
      routes: new Map(),
      known: new Set(),
    };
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
    for (const [index, state] of settled.routes) if (!indexes.has(index)) state.active = undefined;
    return [...indexes].flatMap((index) => {
      const state = settled.routes.get(index) ?? {};
      settled.routes.set(index, state);
      const usable = routes.filter((route) => route.devices?.includes(index) && isUsable(route));
      const current = active.find((route) => route.device === index);
      const request =
        pickRoute(state, usable, current) ??
        (current && this.#volumeFor(device, settled.known, state, current));
      if (!request) return [];
      const param = encodeParam('Route', { ...request, device: index });
      return [device.setParam(PARAM_IDS.Route, param)];
    });
  }

  /** The volume to give a route that has become active. Its later changes are kept. */
  #volumeFor(
    device: Device,
    known: Set<string>,
    state: RouteState,
    { index, name, direction, props }: Param<'Route'>,
  ): Param<'Route'> | undefined {
    const [key, volume] = [`${device.props['device.name']} ${name}`, volumeIn(props)];
    if (!volume) return undefined;
    const [isSame, before] = [state.active === name, state.volume];
    Object.assign(state, { active: name, volume });
    if (isSame) {
      if (!isDeepStrictEqual(before, volume)) this.state?.routes.set(key, volume);
      return undefined;
    }
    // A microphone that is muted may be so on purpose.
    const isNewOutput = known.size < known.add(key).size && direction === 'output';
    const wanted = this.state?.routes.get(key) ?? (isNewOutput ? audible(volume) : undefined);
    return wanted && { index, props: wanted };
  }
}

/** The best route, whenever a jack has made others usable. A user's choice holds until then. */
function pickRoute(
  state: RouteState,
  usable: Param<'EnumRoute'>[],
  current: Param<'Route'> | undefined,
): Param<'Route'> | undefined {
  const names = usable.map(({ name }) => name).join();
  if (current?.name === state.picked) state.picked = undefined;
  if (names === state.usable && (current || state.picked)) return undefined;
  state.usable = names;
  const best = bestOf(usable);
  if (!best || best.index === current?.index) return undefined;
  state.picked = best.name ?? '';
  return { index: best.index };
}

/** Many cards' mixers start muted, and nothing else on a small machine would turn them up. */
function audible({ mute, channelVolumes }: Volume): Volume | undefined {
  if (!mute && Math.max(...channelVolumes) >= FIRST_GAIN / 16) return undefined;
  return { mute: false, channelVolumes: channelVolumes.map(() => FIRST_GAIN) };
}
