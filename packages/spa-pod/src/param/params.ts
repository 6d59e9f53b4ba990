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
  index: [1, int],
  name: [2, string],
  description: [3, string],
  priority: [4, int],
  available: [5, availability],
  info: [6, dictionary],
  classes: [7, profileClasses],
  save: [8, bool],
});

const portConfig = objectType(0x40008, 'PortConfig', {
  direction: [1, negotiable(direction)],
  mode: [2, negotiable(named(spa.PORT_CONFIG_MODES))],
  monitor: [3, negotiable(bool)],
  control: [4, negotiable(bool)],
  format: [5, nested(format, spa.PARAM_IDS.Format)],
});

const route = objectType(0x40009, 'Route', {
  index: [1, int],
  direction: [2, direction],
  device: [3, int],
  name: [4, string],
  description: [5, string],
  priority: [6, int],
  available: [7, availability],
  info: [8, dictionary],
  profiles: [9, arrayOf('Int', int)],
  props: [10, nested(props, spa.PARAM_IDS.Route)],
  devices: [11, arrayOf('Int', int)],
  profile: [12, int],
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
    buffers: [1, negotiable(int)],
    blocks: [2, negotiable(int)],
    size: [3, negotiable(int)],
    stride: [4, negotiable(int)],
    align: [5, negotiable(int)],
    dataType: [6, negotiable(mask(spa.DATA_TYPES))],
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
    minQuantum: [2, float],
    maxQuantum: [3, float],
    minRate: [4, int],
    maxRate: [5, int],
    minNs: [6, long],
    maxNs: [7, long],
  }),
  ProcessLatency: objectType(0x4000c, 'ProcessLatency', {
    quantum: [1, float],
    rate: [2, int],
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
 * Turns a param's POD into a plain object. What it does not know is kept in `otherProperties`.
 * @throws `PodError` if the POD is not that kind of object.
 */
export function decodeParam<Name extends ParamName>(name: Name, pod: Pod): Param<Name> {
  const type = typeOf(name);
  if (pod?.type !== 'Object' || pod.objectType !== type.typeId)
    throw new PodError(`Expected a ${name} object, got another ${pod?.type}.`);
  return type.decode(pod);
}
