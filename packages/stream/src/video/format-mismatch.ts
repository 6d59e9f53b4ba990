// Finds out and says what the two ends of a link offer, where the daemon only says that nothing matched.
import type { Core, Global } from '@pipewire-ts/client';
import { rateOf, type FormatOffer } from '@pipewire-ts/spa-node/internal';
import {
  encodeParam,
  filterPod,
  isChoice,
  PipeWireError,
  type Choice,
  type Direction,
  type Pod,
  type VideoFormat,
} from '@pipewire-ts/spa-pod';
import { globalsOf, quotedName } from '../host/target.js';

const [MAX_PEERS, MAX_GROUPS, MAX_NAMES] = [3, 8, 10];

/** A stream, and the nodes that it may have met. */
export interface Meeting {
  side: Direction;
  offers: readonly FormatOffer[];
  peers: Global[];
}

export const isMismatch = ({ message }: Error): boolean =>
  /no more (input|output) formats|no common format/i.test(message);

function abridge(items: readonly string[], most: number, separator: string): string {
  const rest = items.length > most ? [`and ${items.length - most} more`] : [];
  return [...items.slice(0, most), ...rest].join(separator);
}

function valuesOf<Value>(value: Value | Choice<Value>, show: (value: Value) => string): string[] {
  if (!isChoice(value)) return [show(value)];
  if (value.choice === 'Enum') return [...new Set(value.values.map(show))];
  if (value.choice === 'Flags') return [show(value.default)];
  return [[...new Set([value.min, value.max].map(show))].join(' to ')];
}

const namesOf = ({ format, mediaSubtype }: VideoFormat): string[] =>
  format === undefined
    ? valuesOf(mediaSubtype, (name) => String(name).toUpperCase())
    : valuesOf(format, String);

function modeOf({ size, framerate, modifier }: VideoFormat): string {
  const sizes = size ? valuesOf(size, ({ width, height }) => `${width}x${height}`) : ['any size'];
  const rates = framerate ? valuesOf(framerate, (rate) => `${+rateOf(rate).toFixed(2)}`) : ['any'];
  const pace = rates.join() === '0' ? 'a varying rate' : `${rates.join(' or ')} fps`;
  return `at ${sizes.join(' or ')} and ${pace}${modifier === undefined ? '' : ', as DMA-BUFs'}`;
}

function describe(entries: readonly VideoFormat[]): string {
  const groups = new Map<string, Set<string>>();
  for (const entry of entries)
    groups.set(modeOf(entry), new Set([...(groups.get(modeOf(entry)) ?? []), ...namesOf(entry)]));
  const parts = [...groups].map(
    ([mode, names]) => `${abridge([...names], MAX_NAMES, ', ')} ${mode}`,
  );
  return abridge(parts, MAX_GROUPS, '; ');
}

/** A portal's connection sees a node but not its ports, and a node need not list any formats. */
async function formatsOf(core: Core, node: Global, side: Direction): Promise<VideoFormat[]> {
  const port = globalsOf(core, 'Port').find(
    ({ props }) =>
      props['node.id'] === String(node.id) &&
      props['port.direction'] === (side === 'input' ? 'out' : 'in'),
  );
  const proxy = await (port
    ? core.registry.bind(port.id, 'Port')
    : core.registry.bind(node.id, 'Node'));
  try {
    const formats = await proxy.enumParams('EnumFormat');
    return formats.filter((format): format is VideoFormat => format.mediaType === 'video');
  } finally {
    proxy.close();
  }
}

function remedyFor(side: Direction, ours: VideoFormat[], theirs: VideoFormat[]): string {
  if (side === 'output')
    return 'Offer a format that it takes, or use openVirtualCamera, which converts.';
  const names = new Set(theirs.flatMap(namesOf));
  if (ours.flatMap(namesOf).some((name) => names.has(name)))
    return 'Leave out width, height and framerate, or give ranges that hold those of the source.';
  if (theirs.length > 0 && theirs.every(({ format }) => format === undefined))
    return `Ask for its compressed frames with format: '${[...names][0]}'.`;
  return 'Leave out format, and convert each frame with frame.toRgba() or frame.toI420().';
}

/** Whether every peer shows formats, and none of them is the stream's too. */
export async function hasNoMatch(core: Core, { side, offers, peers }: Meeting): Promise<boolean> {
  const encode = (format: VideoFormat): Pod => encodeParam('EnumFormat', format);
  const ours = offers.flatMap(({ entries }) => entries.map(encode));
  const differs = async (peer: Global): Promise<boolean> => {
    const theirs = (await formatsOf(core, peer, side)).map(encode);
    return theirs.length > 0 && !theirs.some((other) => ours.some((own) => filterPod(other, own)));
  };
  const results = await Promise.all(peers.map((peer) => differs(peer).catch(() => false)));
  return results.length > 0 && results.every(Boolean);
}

/** Adds both ends' formats to an error. Without one, it makes the one that newer daemons send. */
export async function explainMismatch(
  core: Core,
  { side, offers, peers }: Meeting,
  error: Error = new PipeWireError('EPIPE', ''),
): Promise<Error> {
  const ours = offers.flatMap(({ entries }) => entries);
  const shown = peers.slice(0, MAX_PEERS);
  const theirs = await Promise.all(
    shown.map((peer) => formatsOf(core, peer, side).catch(() => [])),
  );
  const [ownVerb, peerVerb] = side === 'input' ? ['takes', 'offers'] : ['offers', 'takes'];
  const sentences = [
    `The two ends have no video format in common${isMismatch(error) ? ` (${error.message})` : ''}.`,
    `This stream ${ownVerb} ${describe(ours)}.`,
    ...shown.map(
      (peer, i) =>
        `${quotedName(peer)} ${theirs[i].length > 0 ? `${peerVerb} ${describe(theirs[i])}` : 'does not show its formats'}.`,
    ),
    remedyFor(side, ours, theirs.flat()),
  ];
  // Changed in place, as programs may test its class as well as its code.
  error.message = sentences.join(' ');
  Error.captureStackTrace(error);
  return error;
}
