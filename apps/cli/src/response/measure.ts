import { createOfflineGraph } from '@pipewire-ts/modules';
import { defaultPositions } from '@pipewire-ts/spa-pod';
import { report } from '../report.js';
import type { NamedGraph } from './graphs.js';
import { impulseResponses, isLinear, MAX_SECONDS, type Open } from './probe.js';

export const [LOWEST_HZ, HIGHEST_HZ] = [20, 20_000];
const POINTS_PER_OCTAVE = 48;
const MAX_CURVES = 64;

/** The response that one or more paths from an input to an output have in common. */
export interface Curve {
  /** Such as `FL → FR`. */
  paths: string[];
  /** The gain at each of the measurement's frequencies. */
  decibels: number[];
}

export interface Measurement {
  title: string;
  /** Whole sentences about the graph, with whatever limits the worth of its curves. */
  notes: string[];
  controls: Record<string, number>;
  /** In Hz. They include 1,000 and its octaves. */
  frequencies: number[];
  curves: Curve[];
}

function frequenciesBelow(limit: number): number[] {
  const step = (hz: number): number => POINTS_PER_OCTAVE * Math.log2(hz / 1000);
  const [first, last] = [Math.ceil(step(LOWEST_HZ)), Math.ceil(step(limit)) - 1];
  const at = (_: unknown, i: number): number => 1000 * 2 ** ((first + i) / POINTS_PER_OCTAVE);
  return Array.from({ length: last - first + 1 }, at);
}

/** Goertzel's recurrence. Unlike an FFT's bins, its frequency can be any. */
function decibelsAt(response: Float32Array, cyclesPerFrame: number): number {
  const angle = 2 * Math.PI * cyclesPerFrame;
  const twiceCosine = 2 * Math.cos(angle);
  let last = 0;
  let before = 0;
  for (let i = 0; i < response.length; i++) {
    const next = response[i] + twiceCosine * last - before;
    before = last;
    last = next;
  }
  return 20 * Math.log10(Math.hypot(last - before * Math.cos(angle), before * Math.sin(angle)));
}

const isAlike = (a: number[], b: number[]): boolean =>
  a.every((value, i) => value === b[i] || Math.abs(value - b[i]) < 0.005);

/** As in the module, a side without positions takes the other's, or else the usual ones. */
const nameOf = (channel: number, channels: number, ...sides: string[][]): string =>
  (sides.find(({ length }) => length === channels) ?? defaultPositions(channels))[channel];

/** Measures each path from an input to an output with an impulse. */
export async function measure({ title, args, inputs, outputs }: NamedGraph): Promise<Measurement> {
  const graph = await createOfflineGraph(args, { onWarning: ({ message }) => report(message) });
  const { rate, channels, latency } = graph;
  const controls = graph.getControls();
  graph.close();
  const open: Open = () => createOfflineGraph(args, { onWarning() {} });
  const frequencies = frequenciesBelow(Math.min(HIGHEST_HZ, rate / 2));
  const curves: Curve[] = [];
  const milliseconds = Number(((1000 * latency) / rate).toFixed(2));
  const notes = new Set([
    `${channels} in and ${graph.outputs} out at ${rate} Hz, with a latency of ${latency} frames (${milliseconds} ms).`,
  ]);

  const hasPaths = channels > 0 && graph.outputs > 0;
  if (hasPaths && !(await isLinear(open)))
    notes.add(
      'The graph is not linear, or changes over time. Other sounds than one quiet impulse fare differently.',
    );
  for (let input = 0; hasPaths && input < channels; input++) {
    const { responses, hasEnded } = await impulseResponses(open, input);
    if (!hasEnded)
      notes.add(`The graph still sounds after ${MAX_SECONDS} s, where the measurement ends.`);
    for (const [output, response] of responses.entries()) {
      if (response.length === 0) continue;
      if (curves.length === MAX_CURVES) {
        notes.add(`Only the first ${MAX_CURVES} curves are shown.`);
        break;
      }
      const path = `${nameOf(input, channels, inputs, outputs)} → ${nameOf(output, responses.length, outputs, inputs)}`;
      const decibels = frequencies.map((hz) => decibelsAt(response, hz / rate));
      const twin = curves.find((curve) => isAlike(curve.decibels, decibels));
      if (twin) twin.paths.push(path);
      else curves.push({ paths: [path], decibels });
    }
  }
  if (curves.length === 0) notes.add('No impulse gets from an input to an output.');
  return { title, notes: [...notes], controls, frequencies, curves };
}
