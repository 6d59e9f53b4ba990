// A running graph's controls as other clients see and set them, and as the streams' volumes do.
import type { FilterPort } from '@pipewire-ts/native-core';
import type { PropDeclaration, PropDeclarations, PropValue } from '@pipewire-ts/spa-node';
import type { AudioStream, FilterGroup } from '@pipewire-ts/stream';
import type { Side } from '../common/ends.js';
import type { BuiltGraph } from './graph/build.js';
import type { GraphControl } from './graph/controls.js';

const [PAUSE_MS_PER_CONTROL, LONGEST_PAUSE_MS] = [0.1, 500];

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

/** Shows a graph's control inputs to other clients, as stock does. */
export class ControlDisplay {
  readonly #inputs: [string, GraphControl][];
  readonly #declared: PropDeclarations;
  #shownAt = -Infinity;
  #timer?: NodeJS.Timeout;

  constructor(
    private readonly group: FilterGroup,
    private readonly graph: BuiltGraph,
  ) {
    this.#inputs = [...graph.controls].filter(([, { port }]) => port.direction === 'input');
    this.#declared = Object.fromEntries(
      this.#inputs.map(([name, { port }]) => [name, declarationOf(port)]),
    );
  }

  show(): void {
    this.close();
    const { network } = this.graph;
    const values = this.#inputs.map(
      ([name, { port, taps }]) => [name, valueOf(port, network.getControl(taps[0]))] as const,
    );
    this.group.showControls(this.#declared, Object.fromEntries(values));
    this.#shownAt = performance.now();
  }

  /** The daemon has to be sent all controls for each change, so a quick series is shown in fewer steps. */
  showSoon(): void {
    const pause = Math.min(this.#inputs.length * PAUSE_MS_PER_CONTROL, LONGEST_PAUSE_MS);
    const wait = this.#shownAt + pause - performance.now();
    if (wait <= 0) this.show();
    else this.#timer ??= setTimeout(() => this.show(), wait);
  }

  close(): void {
    this.#timer = void clearTimeout(this.#timer);
  }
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
