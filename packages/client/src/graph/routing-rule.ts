import { PipeWireError } from '@pipewire-ts/spa-pod';
import { Emitter } from '../emitter.js';
import { invalidArgument } from '../errors.js';
import type { Graph } from './graph.js';
import { LinkKeeper } from './link-keeper.js';
import { toPredicate, type NodeMatch } from './match.js';
import type { GraphNode } from './node.js';
import { PlayerChoice } from './player-choice.js';
import { pairPorts, portsOf } from './port-pairs.js';
import type { SignalPaths } from './signal-paths.js';

/** Which streams to link, and where to. */
export interface RoutingRuleOptions {
  /** Picks among the audio streams that play. By default, every such stream is linked. */
  match?: NodeMatch;
  /**
   * A stream that fits any of these matches is left out. So is any stream that could pass the
   * excluded sound on.
   */
  exclude?: NodeMatch | readonly NodeMatch[];
  /** The streams are linked to the first node that fits and has inputs. That node may come and go. */
  to: NodeMatch;
}

/** The events of a {@link RoutingRule}. */
export interface RoutingRuleEvents {
  /**
   * A link could not be made, and is not tried again; a match threw; or, with the code
   * `ERR_NOT_EXCLUDED`, links made by others bring an excluded stream to the target. The event
   * needs no listener.
   */
  error: [error: Error];
}

/** Keeps streams linked to a node. The streams keep their other links. */
export class RoutingRule extends Emitter<RoutingRuleEvents> {
  readonly #graph: Graph;
  readonly #choice: PlayerChoice;
  readonly #isTarget: (node: GraphNode) => boolean;
  readonly #keeper: LinkKeeper;
  #target?: GraphNode;
  #intruders = new Set<GraphNode>();

  /** @internal */
  constructor(graph: Graph, options: RoutingRuleOptions) {
    super();
    const { match, exclude, to, include } = options as RoutingRuleOptions & { include?: unknown };
    // A capture of applications has that name for it, and ignoring it would share everything.
    if (include !== undefined)
      throw invalidArgument('include', 'left out, as match chooses', include);
    this.#graph = graph;
    this.#choice = new PlayerChoice(match, exclude);
    this.#isTarget = toPredicate(to);
    this.#keeper = new LinkKeeper(graph, {
      copies: true,
      peers: (paths) => this.#players(paths),
      pairs: (players) => players.flatMap((player) => pairPorts(player, this.#target!)),
      failed: (error) => this.notify('error', error),
    });
  }

  /** Resolves once the links fit the graph as it is now. */
  sync(): Promise<void> {
    return this.#keeper.sync();
  }

  /** Ends the rule, and removes the rule's links. Idempotent. */
  close(): Promise<void> {
    return this.#keeper.close();
  }

  /** For `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #players(paths: SignalPaths): GraphNode[] {
    const nodes = [...this.#graph.nodes.values()];
    // The halves of a virtual device often share a name, and all nodes of a program share its pid.
    const hasInputs = (node: GraphNode): boolean => portsOf(node, 'input').length > 0;
    const target = (this.#target = nodes.find((node) => this.#isTarget(node) && hasInputs(node)));
    if (!target) return [];
    this.#reportIntruders(paths, target);
    return this.#choice.pick(nodes, paths, target).filter((player) => player !== target);
  }

  /** Removing the links of others would change what the user hears, so the program is told. */
  #reportIntruders(paths: SignalPaths, target: GraphNode): void {
    const arriving = paths
      .linkedByOthers(target)
      .flatMap((node) => [node, ...paths.upstream(node)]);
    const known = this.#intruders;
    this.#intruders = new Set(arriving.filter(this.#choice.isExcluded));
    for (const intruder of this.#intruders) {
      if (known.has(intruder)) continue;
      const [from, to] = [intruder, target].map(({ name }) => JSON.stringify(name));
      const message = `The excluded stream ${from} reaches ${to} by links that others have made. Move it to another sink, and do not make ${to} the default.`;
      this.notify('error', new PipeWireError('ERR_NOT_EXCLUDED', message));
    }
  }
}
