// Finds the format and the buffers on which a link's two ports agree.
import {
  decodeParam,
  defaultOf,
  encodeParam,
  encodePod,
  fixatePod,
  spaEnums,
  type ObjectPod,
  type Pod,
} from '@pipewire-ts/spa-pod';
import { DATA_TYPES, META_TYPES, PARAM_IDS, PROPERTY_FLAGS } from '@pipewire-ts/spa-pod/internal';
import { FilterBudget } from '../core/filter-budget.js';
import { Refusal } from '../core/refusal.js';
import type { NegotiatingPort } from './members.js';

const MAX_FORMAT_BYTES = 1 << 16;
const MIN_ALIGNMENT = 64;
/** How many of a port's Buffers or Meta params count, and how many metas a buffer has. */
const [MAX_OFFERS, MAX_METAS] = [64, 16];
const DSP = encodeParam('Format', { mediaType: 'audio', mediaSubtype: 'dsp', format: 'F32P' });
const MIDI = encodeParam('Format', { mediaType: 'application', mediaSubtype: 'control' });
const PLAIN_FORMS: Record<string, Pod | undefined> = {
  'audio/dsp': DSP,
  'application/control': MIDI,
};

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
  const budget = new FilterBudget();
  for (const lead of leader) {
    for (const other of follower) {
      const match = budget.filter(other, lead);
      if (match) yield fixatePod(match);
    }
  }
}

/** A producer that drives has to serve whoever comes, so the consumer leads then. */
const inOrder = (output: NegotiatingPort, input: NegotiatingPort): NegotiatingPort[] =>
  output.node.wishes.drives ? [input, output] : [output, input];

/** A port that has a format already, for another link, has no choice. */
export function agreeOnFormat(output: NegotiatingPort, input: NegotiatingPort): Pod {
  const ports = inOrder(output, input);
  const offers = ports.map(({ format, params }) =>
    format ? [format] : params.get(PARAM_IDS.EnumFormat),
  );
  const [leader, follower] = offers;
  const [format] = matches(leader, follower);
  if (!format) throw new Refusal('EINVAL', 'no more input formats');
  // What one peer adds to the graph's own audio format would bind all of a port's later links.
  const exposed = offers.filter((_, i) => !ports[1 - i].node.trusted);
  const isDsp = (pod: Pod): boolean => subtypeOf(pod) === 'audio/dsp';
  if (exposed.some((offer) => isDsp(format) || (offer.length > 0 && offer.every(isDsp))))
    return DSP;
  if (encodePod(format).length > MAX_FORMAT_BYTES)
    throw new Refusal('E2BIG', `a format has at most ${MAX_FORMAT_BYTES} bytes`);
  return { ...(format as ObjectPod), objectType: DSP.objectType, id: PARAM_IDS.Format };
}

function subtypeOf(format: Pod): string | undefined {
  try {
    // The first two keys of any format.
    const properties = (format as ObjectPod).properties.filter(({ key }) => key <= 2);
    const { mediaType, mediaSubtype } = decodeParam('Format', {
      ...(format as ObjectPod),
      properties,
    });
    return `${defaultOf(mediaType)}/${defaultOf(mediaSubtype)}`;
  } catch {
    return undefined;
  }
}

/** The graph's own format for audio or MIDI without what a peer has added, if `format` is one of them. */
export const plainFormOf = (format: Pod): Pod | undefined => PLAIN_FORMS[subtypeOf(format)!];

/** Whether a format is the graph's own for audio or MIDI, in which a port has nothing to choose. */
export const isFixedKind = (format: Pod): boolean => plainFormOf(format) !== undefined;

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

/** Buffers that suit any port of the graph's own formats: one block with room for the longest cycle. */
const plainBuffers = (output: NegotiatingPort): BufferPlan => ({
  count: 2,
  blocks: 1,
  size: output.node.settings.quantumLimit * Float32Array.BYTES_PER_ELEMENT,
  stride: subtypeOf(output.format!) === 'audio/dsp' ? Float32Array.BYTES_PER_ELEMENT : 1,
  alignment: MIN_ALIGNMENT,
  dataTypes: 0xffffffff,
  metas: [],
});

export function agreeOnBuffers(output: NegotiatingPort, input: NegotiatingPort): BufferPlan {
  const maxBuffers = Math.min(Number(output.context.props['link.max-buffers']) || 64, 64);
  const ports = inOrder(output, input);
  // An output's later links get the same buffers, so an untrusted node has no say in their layout.
  const heeded = ({ node }: NegotiatingPort): boolean =>
    node.trusted || !isFixedKind(output.format!);
  if (!ports.some(heeded)) return plainBuffers(output);
  const common = (id: number): Pod[] => {
    const [leader, follower] = ports.map((port) =>
      heeded(port) ? port.params.get(id).slice(0, MAX_OFFERS) : [],
    );
    return [...matches(leader, follower)];
  };
  const types = new Set<number>();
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
    .filter(({ type }) => types.size < types.add(type).size)
    .slice(0, MAX_METAS);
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
