import { PodError } from '../errors.js';
import type { ObjectPod, Pod } from '../pod/pod.js';
import { arrayOf, bool, float, int, long, mask, named, negotiable, string } from './fields.js';
import { format } from './format.js';
import { nested, objectType, type ObjectType } from './object-type.js';
import { profiler } from './profiler.js';
import { propInfo, props } from './props.js';
import * as spa from './spa-types.js';
import { dictionary, profileClasses } from './struct-fields.js';

const direction = named(spa.DIRECTIONS);
const availability = named(spa.AVAILABILITIES);

const profile = objectType(0x40007, 'Profile', {
  /** The number by which `setParam` selects the profile. */
  index: [1, int],
  /** Such as `'output:analog-stereo'`. */
  name: [2, string],
  /** A name to show to people. */
  description: [3, string],
  /** A session manager prefers the profile with the highest priority. */
  priority: [4, int],
  /** `'no'` if nothing is plugged in that the profile could use. */
  available: [5, availability],
  info: [6, dictionary],
  /** The kinds of node that the profile makes, with the `device` numbers of those nodes. */
  classes: [7, profileClasses],
  /** Whether the session manager should remember the profile as the user's choice. */
  save: [8, bool],
});

const portConfig = objectType(0x40008, 'PortConfig', {
  /** Which side of the node is configured. */
  direction: [1, negotiable(direction)],
  /** `'dsp'` gives a port for each channel, and `'convert'` and `'passthrough'` one port for all. */
  mode: [2, negotiable(named(spa.PORT_CONFIG_MODES))],
  /** Whether each input port gets an output port with a copy of its audio. */
  monitor: [3, negotiable(bool)],
  /** Whether the node gets a port for timed changes of its props. */
  control: [4, negotiable(bool)],
  /** The channels for which ports are made. */
  format: [5, nested(format, spa.PARAM_IDS.Format)],
});

const route = objectType(0x40009, 'Route', {
  /** The number by which `setParam` selects the route. */
  index: [1, int],
  /** `'output'` for speakers and headphones, and `'input'` for microphones. */
  direction: [2, direction],
  /** The part of the card that uses the route, which is its node's `card.profile.device`. */
  device: [3, int],
  /** Such as `'analog-output-headphones'`. */
  name: [4, string],
  /** A name to show to people. */
  description: [5, string],
  /** A session manager prefers the route with the highest priority. */
  priority: [6, int],
  /** Whether something is plugged into the jack. */
  available: [7, availability],
  info: [8, dictionary],
  /** The `index` of each profile that has the route. */
  profiles: [9, arrayOf('Int', int)],
  /** The route's volumes and mute switch. */
  props: [10, nested(props, spa.PARAM_IDS.Route)],
  /** Each `device` that can use the route. */
  devices: [11, arrayOf('Int', int)],
  /** The `index` of the profile in which the route is active. */
  profile: [12, int],
  /** Whether the session manager should remember the route as the user's choice. */
  save: [13, bool],
});

const capability = objectType(0x4000f, 'Dict', { info: [1, dictionary] }, { info: ['hintDict'] });

/** One property for each link, whose key is the peer port's global id. */
function perPeer<Value>(
  type: ObjectType<Value>,
  paramId: number,
): ObjectType<{ peers: { portId: number; param: Value | null }[] }> {
  const field = nested(type, paramId);
  const typeId = 0x4000e;
  return {
    typeId,
    name: 'PeerParam',
    keys: [],
    encode: ({ peers }, id) => ({
      type: 'Object',
      objectType: typeId,
      id,
      properties: peers.map(({ portId, param }) => ({
        key: portId,
        value: param ? field.encode(param) : { type: 'None', value: null },
      })),
    }),
    decode: (pod) => ({
      peers: pod.properties.map(({ key, value }) => ({
        portId: key,
        param: field.decode(value) ?? null,
      })),
    }),
  };
}

export const PARAMS = {
  PropInfo: propInfo,
  Props: props,
  EnumFormat: format,
  Format: format,
  Buffers: objectType(0x40004, 'Buffers', {
    /** How many buffers the port has. */
    buffers: [1, negotiable(int)],
    /** The blocks of memory in each buffer, such as one for each plane. */
    blocks: [2, negotiable(int)],
    /** The bytes in each block. */
    size: [3, negotiable(int)],
    /** The bytes in an audio frame, or in a row of pixels. */
    stride: [4, negotiable(int)],
    /** Each block starts at a multiple of this many bytes. */
    align: [5, negotiable(int)],
    /** The kinds of memory that the port can use. */
    dataType: [6, negotiable(mask(spa.DATA_TYPES))],
    /** The metadata that each buffer must have. */
    metaType: [7, negotiable(mask(spa.META_TYPES))],
  }),
  Meta: objectType(0x40005, 'Meta', {
    type: [1, named(spa.META_TYPES)],
    size: [2, negotiable(int)],
    features: [3, negotiable(int)],
  }),
  IO: objectType(0x40006, 'IO', { id: [1, named(spa.IO_TYPES)], size: [2, int] }),
  EnumProfile: profile,
  Profile: profile,
  EnumPortConfig: portConfig,
  PortConfig: portConfig,
  EnumRoute: route,
  Route: route,
  Latency: objectType(0x4000b, 'Latency', {
    direction: [1, direction],
    /** The part of the least latency that counts cycles. The three parts add up. */
    minQuantum: [2, float],
    /** The part of the greatest latency that counts cycles. */
    maxQuantum: [3, float],
    /** The part of the least latency that counts frames at the graph's rate. */
    minRate: [4, int],
    /** The part of the greatest latency that counts frames at the graph's rate. */
    maxRate: [5, int],
    /** The part of the least latency that counts nanoseconds. */
    minNs: [6, long],
    /** The part of the greatest latency that counts nanoseconds. */
    maxNs: [7, long],
  }),
  ProcessLatency: objectType(0x4000c, 'ProcessLatency', {
    /** The part of a node's delay that counts cycles. The three parts add up. */
    quantum: [1, float],
    /** The part that counts frames at the graph's rate. */
    rate: [2, int],
    /** The part that counts nanoseconds. */
    ns: [3, long],
  }),
  Tag: objectType(
    0x4000d,
    'Tag',
    { direction: [1, direction], info: [2, dictionary, 'list'] },
    { info: ['hintDict'] },
  ),
  Capability: capability,
  PeerCapability: perPeer(capability, spa.PARAM_IDS.Capability),
  Profiler: profiler,
};

/** The params that have a typed form. */
export type ParamName = keyof typeof PARAMS;

/** A param as a plain object. */
export type Param<Name extends ParamName> = ReturnType<(typeof PARAMS)[Name]['decode']>;

function typeOf<Name extends ParamName>(name: Name): ObjectType<Param<Name>> {
  if (!Object.hasOwn(PARAMS, name))
    throw new PodError(`Expected one of ${Object.keys(PARAMS).join(', ')}; got '${String(name)}'.`);
  return PARAMS[name] as ObjectType<never>;
}

/**
 * Turns a plain object into a param's POD.
 * @throws {@link PodError} naming the property that is unknown or has a wrong value.
 * @example
 * ```ts
 * const offer = encodeParam('EnumFormat', {
 *   mediaType: 'audio',
 *   mediaSubtype: 'raw',
 *   format: oneOf('F32', 'S16'),
 *   rate: range(48000, 8000, 96000),
 * });
 * console.log(printPod(offer));
 * ```
 */
export function encodeParam<Name extends ParamName>(
  name: Name,
  param: NoInfer<Param<Name>>,
): ObjectPod {
  if (typeof param !== 'object' || !param)
    throw new PodError(`Expected a ${name} object, got ${String(param)}.`);
  // A profiler's sample is an object, but no param.
  const ids: Partial<Record<ParamName, number>> = spa.PARAM_IDS;
  return typeOf(name).encode(param, ids[name] ?? 0);
}

/**
 * Turns a param's POD into a plain object. Unknown properties are kept in `otherProperties`.
 * @throws `PodError` if the POD is not that kind of object.
 * @example
 * ```ts
 * const pod = encodeParam('Props', { mute: true });
 * console.log(decodeParam('Props', pod).mute); // true
 * ```
 */
export function decodeParam<Name extends ParamName>(name: Name, pod: Pod): Param<Name> {
  const type = typeOf(name);
  if (pod?.type !== 'Object' || pod.objectType !== type.typeId)
    throw new PodError(`Expected a ${name} object, got another ${pod?.type}.`);
  return type.decode(pod);
}
