import {
  defaultOf,
  defaultPositions,
  encodeParam,
  type AudioFormat,
  type ChannelPosition,
  type Direction,
} from '@pipewire-ts/spa-pod';
import { PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import { isTrue } from '../core/props.js';
import type { Node } from '../objects/node.js';
import type { Port } from '../objects/port.js';

export const isAudio = ({ mediaClass }: Node): boolean =>
  /^(Audio\/|Stream\/\w+\/Audio)/.test(mediaClass);

/** The side of an adapter that has its channels. A virtual source is a sink whose monitor is recorded. */
export const sideOf = ({ mediaClass }: Node): Direction =>
  /Sink|Input|Duplex|Virtual/.test(mediaClass) ? 'input' : 'output';

/** The widest layout that an audio node offers, but stereo for a card, whose other jacks may be empty. */
export function ownLayout(node: Node): ChannelPosition[] | undefined {
  const layouts = (node.params.decoded('EnumFormat', 1 << 16) as AudioFormat[])
    .filter(
      ({ mediaType, mediaSubtype }) => mediaType === 'audio' && defaultOf(mediaSubtype) === 'raw',
    )
    .map(({ channels, position }) => {
      const count = Math.min(Math.max(defaultOf(channels) ?? 2, 1), 64);
      return position?.length === count ? (position as ChannelPosition[]) : defaultPositions(count);
    });
  const stereo = 'card.profile.device' in node.props && layouts.find(({ length }) => length === 2);
  return stereo || layouts.sort((a, b) => b.length - a.length)[0];
}

export const layoutOf = (ports: readonly Port[]): ChannelPosition[] =>
  ports.map(({ props }) => props['audio.channel'] as ChannelPosition);

/** Has an adapter make a port for each of these channels. */
export async function configurePorts(
  node: Node,
  position: ChannelPosition[],
  rate: number,
): Promise<void> {
  const direction = sideOf(node);
  const monitor = direction === 'input';
  const format: AudioFormat = {
    mediaType: 'audio',
    mediaSubtype: 'raw',
    format: 'F32P',
    rate,
    channels: position.length,
    position,
  };
  await node.setParam(
    PARAM_IDS.PortConfig,
    encodeParam('PortConfig', { direction, mode: 'dsp', monitor, control: false, format }),
  );
}

/** A node's ports of one direction, in order, without those for control. */
export function mediaPorts(node: Node, direction: Direction): Port[] {
  const ports = [...node.ports[direction].values()].filter(
    ({ props }) => !isTrue(props['port.control']),
  );
  return ports.sort((a, b) => a.address.portId - b.address.portId);
}

/** Pairs ports by channel or, if no channel is on both sides, in order. */
export function pairPorts(outputs: readonly Port[], inputs: readonly Port[]): [Port, Port][] {
  const free = [...inputs];
  const pairs = outputs.flatMap((output): [Port, Port][] => {
    const index = free.findIndex(
      ({ props }) => props['audio.channel'] === output.props['audio.channel'],
    );
    return index < 0 ? [] : [[output, free.splice(index, 1)[0]]];
  });
  return pairs.length > 0
    ? pairs
    : outputs.slice(0, inputs.length).map((output, i) => [output, inputs[i]]);
}
