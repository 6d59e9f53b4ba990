import type { Place } from '../place.js';
import type { Ends } from './channels.js';
import { nameOf, portsOf, type GraphNode, type NodeList, type NodePort } from './nodes.js';

/** Notes each of `links` at the node that it leads to. */
export function readLinks(links: Place, nodes: NodeList, warn: (error: Error) => void): void {
  for (const link of links.items()) {
    link.warnOfOtherKeys(['output', 'input'], warn);
    const [from, to] = endsOf(link, nodes);
    const earlier = to.node.links.get(to.index);
    if (earlier) {
      const problem = `"${nameOf(to)}" already has a link from "${nameOf(earlier)}".`;
      throw link.at('input').error(`${problem} An input takes one link, so join them in a mixer.`);
    }
    to.node.links.set(to.index, from);
  }
}

function endsOf(link: Place, nodes: NodeList): [NodePort, NodePort] {
  const [output, input] = [link.at('output'), link.at('input')];
  const endsAs = (kind: 'audio' | 'control'): (NodePort | undefined)[] => [
    nodes.find(output.text(), nodes.first, `${kind} output`),
    nodes.find(input.text(), nodes.last, `${kind} input`),
  ];
  const [audio, control] = [endsAs('audio'), endsAs('control')];
  if (audio[0] && audio[1]) return [audio[0], audio[1]];
  if (control[0] && control[1]) return [control[0], control[1]];
  if ((audio[0] ?? control[0]) && (audio[1] ?? control[1])) {
    const [from, to] = audio[0] ? ['audio', 'a control'] : ['a control', 'audio'];
    throw link.error(
      `A link joins ports of one kind, but "${output.text()}" is ${from} and "${input.text()}" is ${to}.`,
    );
  }
  // An end is missing. The other one tells which kind of port was meant.
  const kind = !audio.some(Boolean) && control.some(Boolean) ? 'control' : 'audio';
  return [
    nodes.get(output, nodes.first, `${kind} output`),
    nodes.get(input, nodes.last, `${kind} input`),
  ];
}

/**
 * The nodes with each one after all that feed it. The walk goes depth first from the ends of the
 * chains, so that the nodes of a chain are neighbours and share their buffers.
 */
export function inRunningOrder(nodes: readonly GraphNode[], links: Place): GraphNode[] {
  const feedersOf = (node: GraphNode): GraphNode[] =>
    Array.from(node.links.values(), (source) => source.node);
  const feeding = new Set(nodes.flatMap(feedersOf));
  const ordered = new Set<GraphNode>();
  const open = new Set<GraphNode>();
  // No end leads to some cycles, so the other nodes are tried too.
  const stack = [...nodes.filter((node) => !feeding.has(node)), ...nodes].reverse();
  while (stack.length > 0) {
    const node = stack[stack.length - 1];
    if (ordered.has(node) || open.delete(node)) {
      ordered.add(stack.pop()!);
      continue;
    }
    open.add(node);
    for (const feeder of feedersOf(node).reverse()) {
      if (open.has(feeder)) throw links.error(describeCycle([...open], feeder));
      stack.push(feeder);
    }
  }
  return [...ordered];
}

function describeCycle(upstream: GraphNode[], start: GraphNode): string {
  const cycle = [start, ...upstream.slice(upstream.indexOf(start)).reverse()];
  const names = cycle.map(({ name, place }) => name || place.path);
  if (names.length > 40) names.splice(20, names.length - 40, '...');
  return `The links form a cycle, in which no node can run first: ${names.join(' -> ')}.`;
}

/** The outputs that no sound can reach, which is what a forgotten link looks like. */
export function deadOutputs(
  order: GraphNode[],
  ends: Record<'inputs' | 'outputs', Ends>,
): NodePort[] {
  const sounding = new Set(ends.inputs.map((end) => end?.node));
  for (const node of order) {
    const inputs = portsOf(node, 'audio input');
    const isFed = ({ index }: NodePort): boolean =>
      node.links.has(index) && sounding.has(node.links.get(index)!.node);
    if (inputs.length === 0 || inputs.some(isFed)) sounding.add(node);
  }
  return ends.outputs.filter((end) => end !== undefined).filter(({ node }) => !sounding.has(node));
}
