// What two ports agree on.
import {
  decodeParam,
  defaultOf,
  filterPod,
  fixatePod,
  spaEnums,
  type ObjectPod,
  type Pod,
} from '@pipewire-ts/spa-pod';
import { DATA_TYPES, META_TYPES, PARAM_IDS, PROPERTY_FLAGS } from '@pipewire-ts/spa-pod/internal';
import { Refusal } from '../core/refusal.js';
import type { Port } from '../objects/port.js';

/** Bounds the time that two long lists can take. */
const MAX_PAIRS = 1 << 16;
const MIN_ALIGNMENT = 64;

export interface BufferPlan {
  count: number;
  blocks: number;
  size: number;
  stride: number;
  alignment: number;
  /** A mask of SPA data types. */
  dataTypes: number;
  metas: { type: number; size: number }[];
}

/** All matches, in the leader's order and with its defaults. A side without params takes any. */
function* matches(leader: Pod[], follower: Pod[]): Generator<Pod> {
  if (leader.length === 0 || follower.length === 0)
    return yield* [...leader, ...follower].map(fixatePod);
  if (leader.length * follower.length > MAX_PAIRS)
    throw new Refusal('E2BIG', 'too many params to compare');
  for (const lead of leader) {
    for (const other of follower) {
      const match = filterPod(other, lead);
      if (match) yield fixatePod(match);
    }
  }
}

/** A producer that drives has to serve whoever comes, so the consumer leads then. */
const inOrder = (output: Port, input: Port): Port[] =>
  output.node.canDrive ? [input, output] : [output, input];

/** A port that has a format already, for another link, has no choice. */
export function agreeOnFormat(output: Port, input: Port): Pod {
  const [leader, follower] = inOrder(output, input).map((port) =>
    port.format ? [port.format] : port.params.get(PARAM_IDS.EnumFormat),
  );
  const [format] = matches(leader, follower);
  if (!format) throw new Refusal('EINVAL', 'no more input formats');
  return { ...(format as ObjectPod), id: PARAM_IDS.Format };
}

/** Whether a producer has yet to fixate the format, so that no buffers can follow. */
export function isOpen(format: Pod): boolean {
  return (format as ObjectPod).properties.some(
    ({ flags = 0 }) => flags & PROPERTY_FLAGS.dontFixate,
  );
}

const maskOf = (
  names: readonly (string | number)[] | undefined,
  ids: Record<string, number>,
): number | undefined =>
  names?.reduce<number>(
    (mask, name) => mask | (1 << (typeof name === 'number' ? name : ids[name])),
    0,
  );

export function agreeOnBuffers(output: Port, input: Port, maxBuffers: number): BufferPlan {
  const [leader, follower] = inOrder(output, input);
  const common = (id: number): Pod[] => [
    ...matches(leader.params.get(id), follower.params.get(id)),
  ];
  const metas = common(PARAM_IDS.Meta)
    .flatMap((pod) => {
      const meta = decodeParam('Meta', pod);
      const [type, size, features] = [
        spaEnums.metaType.toId(meta.type ?? 0),
        defaultOf(meta.size) ?? 0,
        defaultOf(meta.features),
      ];
      if (type === 0 || size < 0 || size > 1 << 24) return [];
      return [
        { type, size },
        ...(features ? [{ type: ((type << 16) | features) >>> 0, size: 0 }] : []),
      ];
    })
    .filter(({ type }, i, all) => all.findIndex((other) => other.type === type) === i)
    .slice(0, 16);
  const present = metas.reduce((mask, { type }) => (type < 32 ? mask | (1 << type) : mask), 0);

  const candidates = common(PARAM_IDS.Buffers).map((pod) => decodeParam('Buffers', pod));
  const agreed = candidates.find(
    ({ metaType }) => ((maskOf(defaultOf(metaType), META_TYPES) ?? 0) & ~present) === 0,
  );
  if (!agreed) throw new Refusal('EINVAL', 'error alloc buffers: no buffer params in common');
  const alignment = defaultOf(agreed.align) ?? 0;
  return {
    count: Math.max(Math.min(defaultOf(agreed.buffers) || maxBuffers, maxBuffers), 2),
    blocks: Math.min(Math.max(defaultOf(agreed.blocks) ?? 1, 1), 64),
    size: Math.max(defaultOf(agreed.size) ?? 0, 0),
    stride: defaultOf(agreed.stride) ?? 0,
    alignment: Math.min(2 ** Math.ceil(Math.log2(Math.max(alignment, MIN_ALIGNMENT))), 4096),
    dataTypes: (maskOf(defaultOf(agreed.dataType), DATA_TYPES) ?? -1) >>> 0,
    metas,
  };
}
