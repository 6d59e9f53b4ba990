import type { Direction } from '@pipewire-ts/spa-pod';
import { isPlaced, losslessMatrix } from '@pipewire-ts/spa-pod/internal';
import { invalidArgument } from '../errors.js';
import type { GraphPort } from './members.js';
import type { GraphNode } from './node.js';

export type PortPair = [output: GraphPort, input: GraphPort];

export function portsOf(end: GraphNode | GraphPort, direction: Direction): GraphPort[] {
  if (end?.type === 'Node') return end.ports.filter((port) => port.direction === direction);
  if (end?.type === 'Port' && end.direction === direction) return [end];
  throw invalidArgument(`The ${direction} end`, `a node or an ${direction} port`, end?.name ?? end);
}

/** Mono goes to or from every channel. Ports without a speaker's position pair in order. */
function pairAlike(outputs: GraphPort[], inputs: GraphPort[]): PortPair[] {
  const where = (test: (output: GraphPort, input: GraphPort) => boolean): PortPair[] =>
    outputs.flatMap((output) =>
      inputs.filter((input) => test(output, input)).map((input): PortPair => [output, input]),
    );
  const sameMedia = (output: GraphPort, input: GraphPort): boolean =>
    output.props['format.dsp'] === input.props['format.dsp'];
  const named = (port: GraphPort): boolean => port.channel !== undefined && port.channel !== 'UNK';

  const byChannel = where((output, input) => named(output) && output.channel === input.channel);
  if (byChannel.length > 0) return byChannel;
  const mono = where(
    (output, input) => sameMedia(output, input) && [output.channel, input.channel].includes('MONO'),
  );
  if (mono.length > 0) return mono;
  const speakers = [outputs, inputs].every((ports) =>
    ports.some(({ channel }) => isPlaced(channel ?? '')),
  );
  if (speakers) return [];
  return outputs.slice(0, inputs.length).map((output, i): PortPair => [output, inputs[i]]);
}

export const pairPorts = (from: GraphNode | GraphPort, to: GraphNode | GraphPort): PortPair[] =>
  pairChannels(portsOf(from, 'output'), portsOf(to, 'input'));

/** By channel. A channel that the other end lacks goes where a stream would mix it, so none is lost. */
export function pairChannels(...ends: [outputs: GraphPort[], inputs: GraphPort[]]): PortPair[] {
  const pairs = pairAlike(ends[0], ends[1]);
  const [outputs, inputs] = ends.map((ports) => ports.filter(({ channel }) => channel));
  const [sources, targets] = [outputs, inputs].map((ports) => ports.map(({ channel }) => channel!));
  const gains = losslessMatrix(sources, targets);
  const folded = outputs.flatMap((output, column) =>
    pairs.some(([paired]) => paired === output)
      ? []
      : inputs
          .filter((_, row) => gains?.[row * outputs.length + column])
          .map((input): PortPair => [output, input]),
  );
  return [...pairs, ...folded];
}

/** Completes "waiting for" when two ends have no ports to pair. */
export function describeMissingPorts(
  from: GraphNode | GraphPort,
  to: GraphNode | GraphPort,
): string {
  const [end, direction] =
    portsOf(from, 'output').length === 0 ? ([from, 'output'] as const) : ([to, 'input'] as const);
  const hasOthers = end.type === 'Node' && end.ports.length > 0;
  const cause = hasOthers
    ? 'It has ports only in the other direction'
    : 'It has no ports, which a session manager such as WirePlumber would set up';
  return `${direction}s on ${end.name}. ${cause}`;
}
