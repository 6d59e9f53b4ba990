import type { Place } from '../place.js';
import { nameOf, portsOf, type NodeList, type NodePort } from './nodes.js';

export const MAX_CHANNELS = 64;

/** The ports that one copy of the graph offers to a stream. A `null` entry has none. */
export type Ends = (NodePort | undefined)[];

/** How the copies of a graph share the streams' channels. */
export interface Channels {
  inputs: number;
  outputs: number;
  copies: number;
}

/** Reads `inputs` or `outputs`. They default to the first node's inputs, or the last one's outputs. */
export function readEnds(graph: Place, nodes: NodeList, side: 'input' | 'output'): Ends {
  const home = side === 'input' ? nodes.first : nodes.last;
  const list = graph.at(`${side}s`);
  const items = list.items();
  if (items.length === 0) return portsOf(home, `audio ${side}`);
  if (items.length > MAX_CHANNELS)
    throw list.error(`A graph has at most ${MAX_CHANNELS} ${side}s, but this has ${items.length}.`);
  const ends: Ends = [];
  for (const item of items) {
    const port = item.text('null') === 'null' ? undefined : nodes.get(item, home, `audio ${side}`);
    if (port) {
      const isSame = (other?: NodePort): boolean =>
        other?.node === port.node && other.index === port.index;
      const remedy =
        side === 'input' ? 'Join the two in a mixer.' : 'Add a copy node for each use.';
      if (ends.some(isSame))
        throw item.error(
          `"${nameOf(port)}" is already ${side} ${ends.findIndex(isSame)}. ${remedy}`,
        );
      const isLinked =
        side === 'input'
          ? port.node.links.has(port.index)
          : nodes.all.some(({ links }) => [...links.values()].some(isSame));
      if (isLinked) throw item.error(`"${nameOf(port)}" already has a link. ${remedy}`);
    }
    ends.push(port);
  }
  return ends;
}

/** The channels that the graph's own keys ask for. The last key counts. */
function ownCount(graph: Place, side: 'inputs' | 'outputs'): number | undefined {
  let count = 0;
  for (const [key, place] of graph.entries()) {
    if (key === `${side}.audio.position`) count = place.items().length;
    if (key === `n_${side}`) count = place.integer(0, MAX_CHANNELS);
  }
  return count || undefined;
}

/** Works out how often the graph is copied to serve the streams' channels. */
export function countChannels(
  graph: Place,
  ends: Record<'inputs' | 'outputs', Ends>,
  streams: { inputs?: number; outputs?: number; narrows?: boolean; warn(error: Error): void },
): Channels {
  // A graph that only makes sound, or only takes it, counts as if both sides were alike.
  const inputsEach = ends.inputs.length || ends.outputs.length;
  const outputsEach = ends.outputs.length || inputsEach;
  const asked = streams.outputs || ownCount(graph, 'outputs');
  const usual = ends.inputs.length || (asked ?? inputsEach);
  const inputs = streams.inputs || (ownCount(graph, 'inputs') ?? usual);
  const fitting = inputsEach > 0 ? Math.floor(inputs / inputsEach) : 1;
  const copies = Math.max(fitting, 1);
  const isNamed = graph.at('inputs').items().length > 0;
  const isBare = !isNamed && graph.at('outputs').items().length === 0;
  const narrows = streams.narrows && isBare && fitting === 0 && inputsEach === outputsEach;
  const outputs = asked ?? (narrows ? inputs : outputsEach * copies);
  for (const [side, count] of Object.entries({ input: inputs, output: outputs })) {
    if (!Number.isInteger(count) || count < 0 || count > MAX_CHANNELS)
      throw graph.error(
        `Expected at most ${MAX_CHANNELS} ${side} channels, but there are ${count}.`,
      );
  }
  const counts =
    `The graph has ${inputsEach} in and ${outputsEach} out, ` +
    `and the channels are ${inputs} in and ${outputs} out.`;
  const fits = fitting > 0 ? outputs === outputsEach * copies : outputs <= outputsEach;
  if (!fits && outputsEach > 0) {
    throw graph.error(
      `${counts} Expected ${outputsEach * copies} out, as the input channels fill ${copies} ` +
        `${copies > 1 ? 'copies' : 'copy'} of the graph. Change the channels, or inputs and outputs.`,
    );
  }
  // It is usual to leave the spare inputs of a mixer, or the spare channels of param_eq, to the default.
  const isNarrowed = !isNamed && inputsEach - inputs === outputsEach - outputs;
  if (ends.inputs.length > 0 && inputs > inputsEach * copies)
    streams.warn(graph.error(`${counts} The last input channels are not used.`));
  else if ((isNamed && inputs < inputsEach) || (!isNarrowed && outputs < ends.outputs.length))
    streams.warn(graph.error(`${counts} The graph's last ports get no channel.`));
  return {
    inputs: ends.inputs.length > 0 || streams.inputs ? inputs : 0,
    outputs: ends.outputs.length > 0 || streams.outputs ? outputs : 0,
    copies,
  };
}
