// Finds out what the two ends of a link offer, for a better error than the daemon's bare "no match".
import type { Core, Global } from '@pipewire-ts/client';
import { rateOf } from '@pipewire-ts/spa-node/internal';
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
import { globalsOf, quotedName } from '../routing/target.js';

const [MAX_PEERS, MAX_GROUPS, MAX_NAMES] = [3, 8, 10];
const USE_DMA_BUFS = 'Use DMA-BUFs, with the option dmaBuf: dmaBufSupport() of @pipewire-ts/drm.';
const ALLOW_SHARED_MEMORY = 'Allow shared memory: leave out sharedMemory: false.';
const GIVEN_DMA_BUFS = `It was given DMA-BUFs, as when another consumer has them: a source has one format for all of its consumers. ${USE_DMA_BUFS}`;

/** A stream, and the nodes that it may have met. */
export interface Meeting {
  side: Direction;
  ours: readonly VideoFormat[];
  peers: Global[];
  /** Whether the daemon has handed the stream a format with DMA-BUFs, though the stream takes none. */
  refusedDmaBufs: boolean;
}

export const isMismatch = ({ message }: Error): boolean =>
  /no more (input|output) formats|no common format/i.test(message);

/** Whether the error says that one end has refused the format that the daemon chose. */
export const isRefusal = ({ message }: Error): boolean =>
  /format negotiation failed/i.test(message);

const isDmaBuf = ({ modifier }: VideoFormat): boolean => modifier !== undefined;

function haveMatch(ours: readonly VideoFormat[], theirs: readonly VideoFormat[]): boolean {
  const encode = (format: VideoFormat): Pod => encodeParam('EnumFormat', format);
  const encoded = ours.map(encode);
  return theirs.map(encode).some((other) => encoded.some((own) => filterPod(other, own)));
}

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

function remedyFor({ side, ours }: Meeting, theirs: VideoFormat[]): string {
  if (theirs.length > 0 && theirs.every(isDmaBuf) && !ours.some(isDmaBuf)) return USE_DMA_BUFS;
  if (theirs.length > 0 && ours.every(isDmaBuf) && !theirs.some(isDmaBuf))
    return ALLOW_SHARED_MEMORY;
  if (side === 'output')
    return 'Offer a format that it takes, or use openVirtualCamera, which converts.';
  const names = new Set(theirs.flatMap(namesOf));
  if (ours.flatMap(namesOf).some((name) => names.has(name)))
    return 'Leave out width, height and framerate, or give ranges that hold those of the source.';
  if (theirs.length > 0 && theirs.every(({ format }) => format === undefined))
    return `Ask for its compressed frames with format: '${[...names][0]}'.`;
  return 'Leave out format, and convert each frame with frame.toRgba() or frame.toI420().';
}

/** For two ends that list a format in common, and yet have not agreed on it. */
function remedyForRival({ side, ours }: Meeting, theirs: VideoFormat[]): string {
  const rule = 'A source has one format for all of its consumers';
  if (side === 'output') return `${rule}, and a later one may not take the format in use.`;
  const cause = `${rule}, and another may have one that this stream does not take.`;
  if (ours.every(isDmaBuf)) return `${cause} ${ALLOW_SHARED_MEMORY}`;
  if (theirs.some(isDmaBuf) && !ours.some(isDmaBuf)) return `${cause} ${USE_DMA_BUFS}`;
  return `${cause} Leave out format, width, height and framerate.`;
}

/** Whether every peer shows formats, and none of those formats fits the stream. */
export async function hasNoMatch(core: Core, { side, ours, peers }: Meeting): Promise<boolean> {
  const differs = async (peer: Global): Promise<boolean> => {
    const theirs = await formatsOf(core, peer, side);
    return theirs.length > 0 && !haveMatch(ours, theirs);
  };
  const results = await Promise.all(peers.map((peer) => differs(peer).catch(() => false)));
  return results.length > 0 && results.every(Boolean);
}

/**
 * Adds both ends' formats to an error. Without an error, it makes the error that newer daemons
 * send.
 */
export async function explainMismatch(
  core: Core,
  meeting: Meeting,
  error: Error = new PipeWireError('EPIPE', ''),
): Promise<Error> {
  const { side, ours, peers } = meeting;
  const shown = peers.slice(0, MAX_PEERS);
  const theirs = await Promise.all(
    shown.map((peer) => formatsOf(core, peer, side).catch(() => [])),
  );
  const refused = meeting.refusedDmaBufs && !isMismatch(error);
  const listsMatch = shown.length > 0 && theirs.every((formats) => haveMatch(ours, formats));
  const [ownVerb, peerVerb] = side === 'input' ? ['takes', 'offers'] : ['offers', 'takes'];
  const problem =
    refused || listsMatch ? 'cannot agree on a video format' : 'have no video format in common';
  const sentences = [
    `The two ends ${problem}${isMismatch(error) || isRefusal(error) ? ` (${error.message})` : ''}.`,
    `This stream ${ownVerb} ${describe(ours)}.`,
    ...shown.map(
      (peer, i) =>
        `${quotedName(peer)} ${theirs[i].length > 0 ? `${peerVerb} ${describe(theirs[i])}` : 'does not show its formats'}.`,
    ),
    refused ? GIVEN_DMA_BUFS : (listsMatch ? remedyForRival : remedyFor)(meeting, theirs.flat()),
  ];
  // The error is changed in place, as programs may test its class as well as its code.
  error.message = sentences.join(' ');
  Error.captureStackTrace(error);
  return error;
}
