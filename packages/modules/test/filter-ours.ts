// Runs a filter.graph on arrays, with the arguments of `runStock`.
import { buildGraph } from '../src/filter-chain/graph/build.js';
import { graphPlace } from '../src/filter-chain/graph/given.js';

/** Builds a graph from its text or its value. `warnings` has what it warned of. */
export async function buildOurs(graph, options = {}) {
  const warnings = [];
  const warn = (error) => warnings.push(error);
  const built = await buildGraph(graphPlace(graph), {
    rate: 48000,
    warn,
    ...options,
  });
  return { ...built, warnings };
}

/** `frames` is needed only if there are no inputs. */
export async function runOurs(
  graph,
  inputs,
  { rate = 48000, quantum = 256, outputs, frames } = {},
) {
  frames ??= inputs[0].length;
  const { network, ...built } = await buildOurs(graph, { rate, inputs: inputs.length, outputs });
  try {
    const planes = Array.from(
      { length: built.inputs },
      (_, c) => inputs[c] ?? new Float32Array(frames),
    );
    return network.run(planes, frames, quantum);
  } finally {
    network.close();
  }
}
