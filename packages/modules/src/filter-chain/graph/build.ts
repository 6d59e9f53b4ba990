import {
  createFilterNetwork,
  type FilterNetwork,
  type FilterSource,
  type FilterStep,
} from '@pipewire-ts/native-core';
import type { NodeContext, NodeType } from '../node-type.js';
import { nodeTypes } from '../nodes/index.js';
import type { Place } from '../place.js';
import { countChannels, readEnds, type Ends } from './channels.js';
import { controlsOf, withinRange, type GraphControls } from './controls.js';
import { deadOutputs, inRunningOrder, readLinks } from './links.js';
import { nameOf, NodeList, type GraphNode, type NodePort } from './nodes.js';
import { readVolumes, VOLUME_KEYS, type VolumeControl } from './volumes.js';

/** Nodes times copies. */
const MAX_FILTERS = 16384;
const GRAPH_KEYS = [
  ...['nodes', 'links', 'inputs', 'outputs', ...Object.values(VOLUME_KEYS).flat()],
  ...['n_inputs', 'n_outputs', 'inputs.audio.position', 'outputs.audio.position'],
];

export interface BuildOptions extends NodeContext {
  /** The channels of the capture stream, if the configuration gives them. */
  inputs?: number;
  /** The channels of the playback stream, if the configuration gives them. */
  outputs?: number;
  /** Whether a graph that names no ports leaves out as many outputs as it has inputs to spare. */
  narrows?: boolean;
  /** More node types. */
  types?: Record<string, NodeType>;
}

/** A graph that is ready to run. Closing its network frees it. */
export interface BuiltGraph extends GraphControls {
  network: FilterNetwork;
  /** The network's input channels: 0 if the graph has no inputs, and the option gives none. */
  inputs: number;
  /** The network's output channels, which can be 0 in the same way. */
  outputs: number;
  volumes: Record<'capture' | 'playback', VolumeControl[]>;
}

/** Checks a `filter.graph`, and makes its filters and their network. */
export async function buildGraph(graph: Place, options: BuildOptions): Promise<BuiltGraph> {
  const { rate, warn } = options;
  if (!graph.given) throw graph.expected('an object with a list of nodes');
  graph.warnOfOtherKeys(GRAPH_KEYS, warn);
  const nodes = new NodeList();
  try {
    await nodes.read(graph.at('nodes'), { ...nodeTypes, ...options.types }, { rate, warn });
    readLinks(graph.at('links'), nodes, warn);
    const order = inRunningOrder(nodes.all, graph.at('links'));
    const volumes = {
      capture: readVolumes(graph, nodes, 'capture', warn),
      playback: readVolumes(graph, nodes, 'playback', warn),
    };
    const ends = {
      inputs: readEnds(graph, nodes, 'input'),
      outputs: readEnds(graph, nodes, 'output'),
    };
    for (const port of deadOutputs(order, ends))
      warn(
        graph.error(`No link leads from an input to "${nameOf(port)}", so it is probably silent.`),
      );
    const { inputs, outputs, copies } = countChannels(graph, ends, options);
    if (order.length * copies > MAX_FILTERS) {
      throw graph.error(
        `${copies} copies of ${order.length} nodes are more than the limit of ${MAX_FILTERS} in all.`,
      );
    }
    const steps: FilterStep[] = [];
    const sources: (FilterSource | undefined)[] = [];
    for (let copy = 0; copy < copies; copy++) {
      if (copy > 0) for (const node of order) await nodes.addFilter(node);
      for (const node of order) steps.push(stepOf(node, copy, ends.inputs, inputs));
      for (const end of ends.outputs) sources.push(tapOf(end, copy));
    }
    const network = await graph.blame(() =>
      createFilterNetwork({
        rate,
        inputs,
        steps,
        outputs: Array.from({ length: outputs }, (_, channel) => sources[channel]),
      }),
    );
    return { network, inputs, outputs, volumes, ...controlsOf(nodes, network) };
  } finally {
    // A network keeps the filters that it has taken.
    nodes.close();
  }
}

const tapOf = (port: NodePort | undefined, copy: number): FilterSource | undefined =>
  port && { filter: port.node.filters[copy], port: port.index };

function stepOf(node: GraphNode, copy: number, ends: Ends, channels: number): FilterStep {
  const sources = node.ports.map((_, index) => tapOf(node.links.get(index), copy));
  ends.forEach((end, position) => {
    const channel = copy * ends.length + position;
    if (end?.node === node && channel < channels) sources[end.index] = channel;
  });
  const values = node.ports.map((port, index) =>
    withinRange(node.values.get(index) ?? port.default, port),
  );
  return { filter: node.filters[copy], sources, values };
}
