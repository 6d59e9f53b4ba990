import type { FilterNetwork, FilterPort, FilterTap } from '@pipewire-ts/native-core';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { listed } from '../place.js';
import { nameOf, portsOf, type NodeList, type NodePort } from './nodes.js';

/** A control input or output of a graph. */
export interface GraphControl {
  port: FilterPort;
  /** The port in each copy of the graph. */
  taps: FilterTap[];
  /** Whether a link sets this input. */
  linked: boolean;
}

export interface GraphControls {
  /** By `node:Port`. The inputs come first, as stock's Props list them, and then the outputs. */
  controls: Map<string, GraphControl>;
  /**
   * The control that a name means in stock's Props: a key of `controls`, `node:2` for a node's
   * third control input, or a bare name or number for one of the first node.
   */
  findControl(name: string): GraphControl | undefined;
  /**
   * Sets a control of all copies, within its range. With `copy`, which wraps around, it sets that
   * copy alone and ignores the range, as stock does for a volume.
   */
  setControl(name: string, value: number, copy?: number): void;
  /** Throws what `setControl` would, and sets nothing. */
  checkControl(name: string, value: number): void;
  /** The control's value in the first copy. */
  getControl(name: string): number;
  getControls(): Record<string, number>;
}

export const withinRange = (value: number, { min, max }: FilterPort): number =>
  Math.min(Math.max(value, min), max);

const controlAt = ({ node, index }: NodePort): GraphControl => ({
  port: node.ports[index],
  taps: node.filters.map((filter) => ({ filter, port: index })),
  linked: node.links.has(index),
});

export function controlsOf(nodes: NodeList, network: FilterNetwork): GraphControls {
  const controls = new Map<string, GraphControl>();
  for (const role of ['control input', 'control output'] as const) {
    for (const port of nodes.all.flatMap((node) => portsOf(node, role)))
      if (!controls.has(nameOf(port))) controls.set(nameOf(port), controlAt(port));
  }
  const findControl = (name: string): GraphControl | undefined => {
    if (controls.has(name)) return controls.get(name);
    const port = nodes.find(name, nodes.first, 'control input');
    return port && controlAt(port);
  };
  const get = (name: string): GraphControl => {
    const control = findControl(name);
    if (control) return control;
    const known = listed([...controls.keys()]);
    throw new PipeWireError(
      'ERR_NOT_FOUND',
      `The graph has no control ${JSON.stringify(name)}. Its controls are ${known}.`,
    );
  };
  return {
    controls,
    findControl,
    getControl: (name) => network.getControl(get(name).taps[0]),
    getControls: () =>
      Object.fromEntries(
        Array.from(controls, ([name, { taps }]) => [name, network.getControl(taps[0])]),
      ),
    checkControl: (name, value) => checkSetting(name, get(name), value),
    setControl(name, value, copy) {
      const control = get(name);
      checkSetting(name, control, value);
      const { port, taps } = control;
      if (copy !== undefined) network.setControl(taps[copy % taps.length], value);
      else for (const tap of taps) network.setControl(tap, withinRange(value, port));
    },
  };
}

function checkSetting(name: string, { port, linked }: GraphControl, value: number): void {
  const refusal = (problem: string): Error =>
    new PipeWireError('ERR_INVALID_ARGUMENT', `The control ${JSON.stringify(name)} ${problem}.`);
  if (port.direction === 'output') throw refusal('is an output, which cannot be set');
  if (linked) throw refusal('is set by a link');
  // The default of a noise gate's Level is NaN.
  if (!Number.isFinite(value) && !Object.is(value, port.default))
    throw refusal(`takes a finite number, but got ${String(value)}`);
}
