import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { LinkProxy } from '../proxies/link.js';
import type { Graph } from './graph.js';
import type { GraphNode } from './node.js';
import { PlayerMoves } from './player-moves.js';
import type { PortPair } from './port-pairs.js';
import { COPY_PROPS, SignalPaths } from './signal-paths.js';

const keyOf = (pair: PortPair): string => pair.map((port) => port.props['object.serial']).join();

/** What a {@link LinkKeeper} is to do. */
export interface LinkPlan {
  /** The nodes to link. It is asked after every change of the graph. */
  peers(paths: SignalPaths): GraphNode[];
  /** The links for those of them that are ready. */
  pairs(peers: GraphNode[]): PortPair[];
  /** A link could not be made, and is not tried again; or one of the above threw. */
  failed(error: Error): void;
  /** Whether the links copy what is played, beside the links to the players' sinks. */
  copies: boolean;
  /** Only daemons before 0.3.70 need this for the links of a passive node. */
  passive?: boolean;
}

/** Keeps the links that a plan wants, as the graph changes, and puts back those that are removed. */
export class LinkKeeper {
  /** Null for a link that failed. */
  readonly #links = new Map<string, LinkProxy | null>();
  readonly #moves: PlayerMoves;
  #settled = Promise.resolve();
  #scheduled = false;
  #closed = false;

  constructor(
    private readonly graph: Graph,
    private readonly plan: LinkPlan,
  ) {
    this.#moves = new PlayerMoves(graph, this.review);
    graph.observers.add(this.review);
    this.review();
  }

  /** Resolves once the links fit the graph as it is now. */
  async sync(): Promise<void> {
    await this.graph.sync();
    await this.#settled;
    await this.graph.sync();
  }

  /** Removes the links that it made. Idempotent. */
  async close(): Promise<void> {
    this.#closed = true;
    this.#moves.close();
    this.graph.observers.delete(this.review);
    this.review();
    // Without a connection, the links have gone too.
    await this.#settled.then(() => this.graph.sync()).catch(() => {});
  }

  /** Asks the plan again, soon. */
  readonly review = (): void => {
    if (this.#scheduled) return;
    this.#scheduled = true;
    this.#settled = this.#settled
      .then(() => new Promise(setImmediate))
      // A node must not be judged while its client, or its other half, is still being loaded.
      .then(() => this.graph.loaded)
      .then(() => this.#reconcile())
      .catch((error: Error) => this.plan.failed(error));
  };

  async #reconcile(): Promise<void> {
    this.#scheduled = false;
    const { pairs, moving } = this.#closed ? { pairs: [], moving: [] } : this.#askPlan();
    const wanted = new Map(pairs.map((pair) => [keyOf(pair), pair]));
    for (const [key, link] of this.#links) {
      if (link?.closed === false && moving.some(({ id }) => id === link.info.outputNodeId))
        continue;
      const pair = wanted.get(key);
      if (pair && link?.info.state === 'error') this.#giveUp(pair, linkFailure(pair, link));
      else if (pair && !link?.closed) continue;
      else this.#links.delete(key);
      link?.close();
    }
    const missing = [...wanted].filter(
      ([key, pair]) => !this.#links.has(key) && !this.graph.findLink(pair),
    );
    await Promise.all(missing.map(([key, pair]) => this.#link(key, pair)));
  }

  #askPlan(): { pairs: PortPair[]; moving: GraphNode[] } {
    const paths = new SignalPaths(this.graph);
    const peers = this.plan.peers(paths);
    const phases = peers.map((peer) =>
      this.plan.copies ? this.#moves.follow(peer, paths) : 'ready',
    );
    const [ready, moving] = ['ready', 'moving'].map((phase) =>
      peers.filter((_, i) => phases[i] === phase),
    );
    return { pairs: this.plan.pairs(ready), moving };
  }

  async #link(key: string, pair: PortPair): Promise<void> {
    try {
      const { passive, copies } = this.plan;
      this.#links.set(
        key,
        await this.graph.createLink(pair, { passive }, copies ? COPY_PROPS : {}),
      );
    } catch (error) {
      // A port that has just gone, or a link that another client made first, is no failure.
      await this.graph.sync().catch(() => {});
      if (pair.some((port) => port.proxy.closed) || this.graph.findLink(pair)) return;
      this.#giveUp(pair, error as Error);
    }
  }

  #giveUp(pair: PortPair, error: Error): void {
    this.#links.set(keyOf(pair), null);
    this.plan.failed(error);
  }
}

function linkFailure(pair: PortPair, link: LinkProxy): Error {
  const [from, to] = pair.map((port) => JSON.stringify(`${port.node?.name}:${port.name}`));
  return new PipeWireError(
    'ERR_UNSUPPORTED',
    `The link from ${from} to ${to} failed: ${link.info.error}`,
  );
}
