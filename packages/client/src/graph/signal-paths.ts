import type { Graph } from './graph.js';
import type { GraphLink } from './members.js';
import type { GraphNode } from './node.js';

/**
 * Marks the links that only copy a player's sound, so that all programs can tell them apart. It is the
 * one prop of a link that its maker chooses and the registry shows.
 */
export const COPY_PROPS = { 'object.path': 'pipewire-ts:copy' };

export const isCopy = ({ props }: Pick<GraphLink, 'props'>): boolean =>
  props['object.path'] === COPY_PROPS['object.path'];

const hasClass =
  (pattern: RegExp) =>
  (node: GraphNode): boolean =>
    pattern.test(node.mediaClass ?? '');

export const isPlayer = hasClass(/^Stream\/Output\/Audio/);
export const isRecorder = hasClass(/^Stream\/Input\/Audio/);
export const isSink = hasClass(/^Audio\/(Sink|Duplex)/);
const isSource = hasClass(/^Audio\/Source/);

/** Since PipeWire 1.2, the prop can be a list. */
export function linkGroupsOf({ props }: Pick<GraphNode, 'props'>): string[] {
  const groups = props['node.link-group'];
  if (!groups?.startsWith('[')) return groups ? [groups] : [];
  return [...groups.matchAll(/"([^"]*)"|[^\s,"[\]]+/g)].map(([word, quoted]) => quoted ?? word);
}

/** The inputs of a group that one of its outputs plays. An echo canceller has two such ways. */
function inputsFor(output: GraphNode, group: readonly GraphNode[]): GraphNode[] {
  const [sinks, recorders] = [group.filter(isSink), group.filter(isRecorder)];
  const microphones = recorders.filter(({ props }) => props['stream.capture.sink'] !== 'true');
  const choices = isPlayer(output) ? [sinks, recorders] : [microphones, recorders, sinks];
  return choices.find((inputs) => inputs.length > 0) ?? [];
}

function addTo<Key, Value>(lists: Map<Key, Value[]>, key: Key, value: Value): void {
  (lists.get(key) ?? lists.set(key, []).get(key)!).push(value);
}

/**
 * The ways that sound takes at one moment: along links, and between the halves of a loopback or an
 * effect, which share a `node.link-group`.
 */
export class SignalPaths {
  readonly #linked = new Map<GraphNode, GraphNode[]>();
  readonly #linkedByOthers = new Map<GraphNode, GraphNode[]>();
  readonly #forwarded = new Map<GraphNode, GraphNode[]>();
  readonly #ownLinks = new Map<GraphNode, GraphLink[]>();

  constructor(graph: Graph) {
    for (const link of graph.links.values()) {
      const [from, to] = [link.output?.node, link.input?.node];
      if (from && !isCopy(link)) addTo(this.#ownLinks, from, link);
      if (from && to) addTo(this.#linked, to, from);
      if (from && to && !isCopy(link)) addTo(this.#linkedByOthers, to, from);
    }
    const groups = new Map<string, GraphNode[]>();
    for (const node of graph.nodes.values())
      for (const name of linkGroupsOf(node)) addTo(groups, name, node);
    for (const group of groups.values()) {
      for (const output of group.filter((node) => isPlayer(node) || isSource(node)))
        for (const input of inputsFor(output, group)) addTo(this.#forwarded, output, input);
    }
  }

  /** Whether the node plays what another half of it takes in. */
  forwards(node: GraphNode): boolean {
    return this.#forwarded.has(node);
  }

  /** Whether another half of the node plays what it takes in. */
  isForwarded(node: GraphNode): boolean {
    return [...this.#forwarded.values()].some((inputs) => inputs.includes(node));
  }

  /** Whether anything is linked or forwarded to the node. */
  isFed(node: GraphNode): boolean {
    return this.#linked.has(node) || this.forwards(node);
  }

  /** The links from a player to its sink, without those that copy it. */
  ownLinks(player: GraphNode): GraphLink[] {
    return this.#ownLinks.get(player) ?? [];
  }

  /** The nodes that are linked to this one by the session manager or a user. */
  linkedByOthers(node: GraphNode): GraphNode[] {
    return this.#linkedByOthers.get(node) ?? [];
  }

  /** All nodes whose sound reaches this one. It is among them only if it is part of a loop. */
  upstream(node: GraphNode): GraphNode[] {
    const feeders = (each: GraphNode): GraphNode[] =>
      [this.#linked, this.#forwarded].flatMap((edges) => edges.get(each) ?? []);
    const found = new Set(feeders(node));
    for (const each of found) for (const feeder of feeders(each)) found.add(feeder);
    return [...found];
  }
}
