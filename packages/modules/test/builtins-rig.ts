// What the tests of filter-chain's builtins share.
import { noise as integerNoise } from '@pipewire-ts/testing';
import { buildOurs } from './filter-ours.js';

/** Numbers from 0 up to 1. */
export function seeded(seed: number) {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

export const noise = (frames: number, seed = 1) =>
  Float32Array.from(integerNoise(frames, seed), (sample) => sample / 65537);

export const peak = (samples: Float32Array) =>
  samples.reduce((most, x) => Math.max(most, Math.abs(x)), 0);

export const node = (name: string, label: string, control = {}, config?: object) => ({
  type: 'builtin',
  name,
  label,
  control,
  config,
});

export const link = (output: string, input: string) => ({ output, input });

/** The nodes one after another. */
export const inSeries = (nodes) => ({
  nodes,
  links: nodes.slice(1).map(({ name }, i) => link(`${nodes[i].name}:Out`, `${name}:In`)),
});

/** Runs a mono graph at 48 kHz, and sets the controls of each change at its frame. */
export async function runChanging(
  graph,
  input: Float32Array,
  changes: [number, object][] = [],
  quantum = 256,
) {
  const built = await buildOurs(graph, { outputs: 1 });
  const output = new Float32Array(input.length);
  let done = 0;
  for (const [frame, values] of [...changes, [input.length, {}] as const]) {
    const inputs = Array(built.inputs).fill(input.subarray(done));
    output.set(built.network.run(inputs, frame - done, quantum)[0], done);
    for (const [name, value] of Object.entries(values)) built.setControl(name, value);
    done = frame;
  }
  built.network.close();
  return output;
}
