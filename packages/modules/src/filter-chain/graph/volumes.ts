import type { Place } from '../place.js';
import { MAX_CHANNELS } from './channels.js';
import { nameOf, type NodeList } from './nodes.js';

/** A control that follows a stream's volume, from `min` at silence to `max` at full volume. */
export interface VolumeControl {
  control: string;
  min: number;
  max: number;
  scale: 'linear' | 'cubic';
}

export const VOLUME_KEYS = {
  capture: ['capture.volumes', 'input.volumes'],
  playback: ['playback.volumes', 'output.volumes'],
};

export function readVolumes(
  graph: Place,
  nodes: NodeList,
  stream: keyof typeof VOLUME_KEYS,
  warn: (error: Error) => void,
): VolumeControl[] {
  const list = graph.entries().findLast(([key]) => VOLUME_KEYS[stream].includes(key))?.[1];
  if (!list) return [];
  if (list.items().length > MAX_CHANNELS) throw list.expected(`at most ${MAX_CHANNELS} volumes`);
  return list.items().map((volume) => {
    volume.warnOfOtherKeys(['control', 'min', 'max', 'scale'], warn);
    const [control, scale] = [volume.at('control'), volume.at('scale')];
    const port = nodes.get(
      control,
      stream === 'capture' ? nodes.first : nodes.last,
      'control input',
    );
    if (port.node.links.has(port.index))
      throw control.error(`A link sets "${nameOf(port)}", so the volume would have no effect.`);
    return {
      control: nameOf(port),
      min: volume.at('min').number({ fallback: 0 }),
      max: volume.at('max').number({ fallback: 1 }),
      scale: scale.given
        ? scale.choose('scale', { linear: 'linear', cubic: 'cubic' } as const)
        : 'linear',
    };
  });
}
