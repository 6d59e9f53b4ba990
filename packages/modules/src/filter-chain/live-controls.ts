// A running graph's controls as other clients see and set them, and as the streams' volumes do.
import type { FilterPort } from '@pipewire-ts/native-core';
import type { PropDeclaration, PropValue } from '@pipewire-ts/spa-node';
import type { AudioStream, FilterGroup } from '@pipewire-ts/stream';
import type { Side } from '../common/ends.js';
import type { BuiltGraph } from './graph/build.js';

function valueOf({ values }: FilterPort, value: number): PropValue {
  if (values === 'boolean') return value > 0;
  return values === 'integer' ? Math.trunc(value) : value;
}

function declarationOf(port: FilterPort): PropDeclaration {
  const initial = valueOf(port, port.default);
  if (typeof initial !== 'number') return { default: initial === true };
  const integer = port.values === 'integer';
  const [min, max] = [port.min, port.max].map((limit) => valueOf(port, limit) as number);
  return { default: initial, min, max, integer };
}

/** Shows the control inputs, as stock does. */
export function showControls(group: FilterGroup, graph: BuiltGraph): void {
  const inputs = [...graph.controls].filter(([, { port }]) => port.direction === 'input');
  group.showControls(
    Object.fromEntries(inputs.map(([name, { port }]) => [name, declarationOf(port)])),
    Object.fromEntries(
      inputs.map(([name, { port }]) => [name, valueOf(port, graph.getControl(name))]),
    ),
  );
}

/** The value that another client's request stands for. As in stock, null restores the default. */
export function requestedValue(graph: BuiltGraph, name: string, given: unknown): number {
  if (given === null) return graph.findControl(name)?.port.default ?? NaN;
  const isText = typeof given === 'string' && given.trim() !== '';
  return isText || ['number', 'bigint', 'boolean'].includes(typeof given) ? Number(given) : NaN;
}

/** Sets the controls that stand for the volume of the stream at `side`. */
export function applyVolume(graph: BuiltGraph, side: Side, stream: AudioStream): void {
  const volumes = graph.volumes[side];
  if (volumes.length === 0) return;
  stream.channelVolumes.forEach((slider, channel) => {
    const { control, min, max, scale } = volumes[channel % volumes.length];
    const share = stream.muted ? 0 : scale === 'cubic' ? slider : slider ** 3;
    graph.setControl(control, min + share * (max - min), channel);
  });
}
