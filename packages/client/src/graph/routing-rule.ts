import { Emitter } from '../emitter.js';
import type { LinkProxy } from '../proxies/link.js';
import type { Graph } from './graph.js';
import { toPredicate, type NodeMatch } from './match.js';
import type { GraphNode } from './node.js';
import { pairPorts, type PortPair } from './port-pairs.js';

/** Which streams to link, and where to. */
export interface RoutingRuleOptions {
  /** Among the audio streams that are playing; all of them by default. */
  match?: NodeMatch;
  /** A stream that fits any of these is left out. */
  exclude?: NodeMatch | readonly NodeMatch[];
  /** The node to link them to. It may come and go. */
  to: NodeMatch;
}

/** The events of a {@link RoutingRule}. */
export interface RoutingRuleEvents {
  /** A link could not be made, and is not tried again; or a match threw. It needs no listener. */
  error: [error: Error];
}

const keyOf = (pair: PortPair): string => pair.map((port) => port.props['object.serial']).join();

/** Keeps streams linked to a node, beside whatever else they are linked to. */
export class RoutingRule extends Emitter<RoutingRuleEvents> {
  readonly #graph: Graph;
  readonly #wants: (node: GraphNode) => boolean;
  readonly #isTarget: (node: GraphNode) => boolean;
  /** Null for a link that failed. */
  readonly #links = new Map<string, LinkProxy | null>();
  #settled = Promise.resolve();
  #scheduled = false;
  #closed = false;

  /** @internal */
  constructor(graph: Graph, { match = {}, exclude = [], to }: RoutingRuleOptions) {
    super();
    const [included, ...excluded] = [match, exclude].flat().map(toPredicate);
    this.#graph = graph;
    this.#wants = (node) =>
      node.mediaClass === 'Stream/Output/Audio' &&
      included(node) &&
      !excluded.some((test) => test(node));
    this.#isTarget = toPredicate(to);
    graph.observers.add(this.#schedule);
    this.#schedule();
  }

  /** Resolves once the links fit the graph as it is now. */
  async sync(): Promise<void> {
    await this.#graph.sync();
    await this.#settled;
    await this.#graph.sync();
  }

  /** Ends the rule, and removes the links that it made. Idempotent. */
  async close(): Promise<void> {
    this.#closed = true;
    this.#graph.observers.delete(this.#schedule);
    this.#schedule();
    // Without a connection, the links have gone too.
    await this.#settled.then(() => this.#graph.sync()).catch(() => {});
  }

  /** For `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  readonly #schedule = (): void => {
    if (this.#scheduled) return;
    this.#scheduled = true;
    this.#settled = this.#settled
      .then(() => new Promise(setImmediate))
      .then(() => this.#reconcile())
      .catch((error: Error) => this.notify('error', error));
  };

  async #reconcile(): Promise<void> {
    this.#scheduled = false;
    const wanted = new Map(this.#wantedPairs().map((pair) => [keyOf(pair), pair]));
    for (const [key, link] of this.#links) {
      if (wanted.has(key) && !link?.closed) continue;
      link?.close();
      this.#links.delete(key);
    }
    const missing = [...wanted].filter(
      ([key, pair]) => !this.#links.has(key) && !this.#graph.findLink(pair),
    );
    await Promise.all(missing.map(([key, pair]) => this.#link(key, pair)));
  }

  #wantedPairs(): PortPair[] {
    const nodes = this.#closed ? [] : [...this.#graph.nodes.values()];
    const target = nodes.find(this.#isTarget);
    if (!target) return [];
    // Both halves of a loopback share a group, and linking them would feed back.
    const group = target.props['node.link-group'];
    const streams = nodes.filter(
      (node) =>
        node !== target && this.#wants(node) && (!group || node.props['node.link-group'] !== group),
    );
    return streams.flatMap((stream) => pairPorts(stream, target));
  }

  async #link(key: string, pair: PortPair): Promise<void> {
    try {
      this.#links.set(key, await this.#graph.createLink(pair, {}));
    } catch (error) {
      // A port that has just gone, or a link that another client made first, is no failure.
      await this.#graph.sync().catch(() => {});
      if (pair.some((port) => port.proxy.closed) || this.#graph.findLink(pair)) return;
      this.#links.set(key, null);
      this.notify('error', error as Error);
    }
  }
}
