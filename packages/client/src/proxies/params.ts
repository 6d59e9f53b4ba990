import type {
  DeviceInterface,
  EventsOf,
  Interface,
  PortInterface,
  Props,
} from '@pipewire-ts/protocol';
import {
  decodeParam,
  encodeParam,
  spaEnums,
  type Param,
  type ParamName,
  type PipeWireError,
  type Pod,
} from '@pipewire-ts/spa-pod';
import { invalidArgument } from '../errors.js';
import { ObjectProxy, type ProxyEvents } from './proxy.js';

/** The params that nodes, ports and devices can have, with a typed form. */
export type ObjectParamName = Exclude<ParamName, 'Profiler'>;

/** Any kind of param, by name. A kind that this release does not know is a number. */
export type ParamId = (typeof spaEnums.param.names)[number] | number;

/** A kind of param that an object has. */
export interface ParamInfo {
  /** Such as `'Props'` or `'EnumFormat'`. */
  name: ParamId;
  /** Whether `enumParams` can read the param now. */
  readable: boolean;
  /** Whether `setParam` can change the param. */
  writable: boolean;
  /** Flips each time the param changes. */
  serial: boolean;
}

/** The events of a proxy that has params. */
export interface ParamEvents extends ProxyEvents {
  /**
   * One value of a subscribed param. `index` counts the param's values, and `decodeParam` reads
   * `pod`.
   */
  param: [event: { name: ParamId; index: number; pod: Pod }];
}

type ParamMessage = EventsOf<typeof PortInterface>['param'];

function paramInfos(params: { id: number; flags: number }[]): ParamInfo[] {
  return params.map(({ id, flags }) => ({
    name: spaEnums.param.toName(id),
    serial: !!(flags & 1),
    readable: !!(flags & 2),
    writable: !!(flags & 4),
  }));
}

/** The arguments of SetParam. */
export function paramChange<Name extends ObjectParamName>(
  name: Name | ParamId,
  value: Param<Name> | Pod,
): { id: number; flags: number; param: Pod } {
  const isPod = (value as Pod | undefined)?.type === 'Object';
  return {
    id: spaEnums.param.toId(name),
    flags: 0,
    param: isPod ? (value as Pod) : encodeParam(name as Name, value as Param<Name>),
  };
}

const MAX_SUBSCRIPTIONS = 32;

/** A proxy whose object has params. */
export abstract class ParamProxy<
  Kind extends Interface,
  Events extends ParamEvents & Record<keyof Events, unknown[]>,
> extends ObjectProxy<Kind, Events> {
  readonly #enumerations = new Map<number, Pod[]>();
  // Subscriptions are answered with seq 1.
  #lastSeq = 1;

  /** All values of a param, narrowed by `filter`. Empty if the object has no such param. */
  async enumParams<Name extends ObjectParamName>(
    name: Name,
    filter?: Param<Name>,
  ): Promise<Param<Name>[]> {
    const pods = await this.enumParamPods(name, filter && encodeParam(name, filter));
    return pods.map((pod) => decodeParam(name, pod));
  }

  /** Like `enumParams`, with raw PODs. */
  async enumParamPods(name: ParamId, filter?: Pod): Promise<Pod[]> {
    const seq = ++this.#lastSeq;
    const pods: Pod[] = [];
    this.#enumerations.set(seq, pods);
    try {
      await this.#asPort.call('enumParams', {
        seq,
        id: spaEnums.param.toId(name),
        index: 0,
        count: 0,
        filter: filter ?? null,
      });
    } catch (error) {
      // The daemon says EIO for a format that is not negotiated yet.
      if (this.closed || !['ENOENT', 'EIO'].includes((error as PipeWireError).code)) throw error;
    } finally {
      this.#enumerations.delete(seq);
    }
    return pods;
  }

  /** Emits `param` for these params' values, now and on each change. Replaces earlier subscriptions. */
  async subscribeParams(names: readonly ParamId[]): Promise<void> {
    if (!(names?.length <= MAX_SUBSCRIPTIONS))
      throw invalidArgument('names', `at most ${MAX_SUBSCRIPTIONS} params`, names);
    await this.#asPort.call('subscribeParams', {
      ids: names.map((name) => spaEnums.param.toId(name)),
    });
  }

  /** @internal */
  protected readonly receiveParam = ({ seq, id, index, param: pod }: ParamMessage): void => {
    const enumeration = this.#enumerations.get(seq);
    if (enumeration) enumeration.push(pod);
    else this.#asPort.notify('param', { name: spaEnums.param.toName(id), index, pod });
  };

  /** A port has just the messages that all three have in common. */
  get #asPort(): ParamProxy<typeof PortInterface, ParamEvents> {
    return this as unknown as ParamProxy<typeof PortInterface, ParamEvents>;
  }
}

interface ParamOwnerInfo {
  id: number;
  props: Props;
  params: ParamInfo[];
}

/** An update holds only the parts that its mask names. A node's bits lie `shift` places higher. */
export function mergeInfo(
  old: ParamOwnerInfo | undefined,
  update: EventsOf<typeof DeviceInterface>['info'],
  shift = 0,
): ParamOwnerInfo {
  const changed = update.changeMask >> shift;
  return {
    id: update.id,
    props: changed & 1 ? update.props : (old?.props ?? {}),
    params: changed & 2 ? paramInfos(update.params) : (old?.params ?? []),
  };
}
