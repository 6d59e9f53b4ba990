import type { Graph, GraphClient, GraphNode } from '@pipewire-ts/client';
import {
  inheritedProp,
  linkGroupsOf,
  processIdsOf,
  processStatus,
} from '@pipewire-ts/client/internal';

/** How often to look whether a program that has no stream is still running. */
const POLL_MS = 100;

const namesOf = (node: GraphNode): string =>
  JSON.stringify([node.mediaClass, node.name, inheritedProp(node, 'application.name')]);

/**
 * The program behind a playback stream. A browser removes its stream during a pause, and a player
 * may reconnect for each file, so later streams of the same process and name stand for the first
 * stream.
 */
export class Application {
  readonly #names: string;
  readonly #client?: GraphClient;
  readonly #processIds: number[];
  /** Unset if the process cannot be seen from here, as when it runs in a sandbox. */
  readonly #startTime?: string;
  /** The program's other streams at the start, which the user did not choose. */
  readonly #others: WeakSet<GraphNode>;
  #watch?: NodeJS.Timeout;

  constructor(
    private readonly graph: Graph,
    private readonly first: GraphNode,
    private readonly onQuit: () => void,
  ) {
    this.#names = namesOf(first);
    this.#client = first.client;
    this.#processIds = processIdsOf(first);
    const status = processStatus(this.#processIds[0]);
    if (status?.user === process.getuid?.()) this.#startTime = status?.startTime;
    this.#others = new WeakSet(graph.nodes.values());
  }

  /** The program's present streams. While there are none, this watches for the end of the program. */
  players(): GraphNode[] {
    this.stop();
    if (!this.first.proxy.closed) return [this.first];
    const players = [...this.graph.nodes.values()].filter((node) => this.#replacesFirst(node));
    if (players.length === 0) this.#checkRunning();
    return players;
  }

  stop(): void {
    clearTimeout(this.#watch);
  }

  #replacesFirst(node: GraphNode): boolean {
    if (this.#others.has(node) || namesOf(node) !== this.#names) return false;
    const sameClient = this.#client !== undefined && node.client === this.#client;
    return sameClient || processIdsOf(node).some((id) => this.#processIds.includes(id));
  }

  readonly #checkRunning = (): void => {
    const running = this.#startTime
      ? processStatus(this.#processIds[0])?.startTime === this.#startTime
      : this.#client?.proxy.closed === false;
    // A loopback or an effect can be a module of a daemon, and the daemon's process outlives the
    // module.
    if (!running || linkGroupsOf(this.first).length > 0) this.onQuit();
    else this.#watch = setTimeout(this.#checkRunning, POLL_MS).unref();
  };
}
