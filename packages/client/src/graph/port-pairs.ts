import type { Direction } from '@pipewire-ts/spa-pod';
import { invalidArgument } from '../errors.js';
import type { GraphPort } from './members.js';
import type { GraphNode } from './node.js';

export type PortPair = [output: GraphPort, input: GraphPort];

export function portsOf(end: GraphNode | GraphPort, direction: Direction): GraphPort[] {
  if (end?.type === 'Node') return end.ports.filter((port) => port.direction === direction);
  if (end?.type === 'Port' && end.direction === direction) return [end];
  throw invalidArgument(`The ${direction} end`, `a node or an ${direction} port`, end?.name ?? end);
}

/** By channel. Mono goes to or from every channel; ports with no channel in common pair in order. */
export function pairPorts(from: GraphNode | GraphPort, to: GraphNode | GraphPort): PortPair[] {
  const [outputs, inputs] = [portsOf(from, 'output'), portsOf(to, 'input')];
  const where = (test: (output: GraphPort, input: GraphPort) => boolean): PortPair[] =>
    outputs.flatMap((output) =>
      inputs.filter((input) => test(output, input)).map((input): PortPair => [output, input]),
    );
  const sameMedia = (output: GraphPort, input: GraphPort): boolean =>
    output.props['format.dsp'] === input.props['format.dsp'];
  const placed = (port: GraphPort): boolean => port.channel !== undefined && port.channel !== 'UNK';

  const byChannel = where((output, input) => placed(output) && output.channel === input.channel);
  if (byChannel.length > 0) return byChannel;
  const mono = where(
    (output, input) => sameMedia(output, input) && [output.channel, input.channel].includes('MONO'),
  );
  if (mono.length > 0) return mono;
  return outputs.slice(0, inputs.length).map((output, i): PortPair => [output, inputs[i]]);
}
