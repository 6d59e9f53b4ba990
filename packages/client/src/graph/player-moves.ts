import type { Graph } from './graph.js';
import type { GraphNode } from './node.js';
import type { SignalPaths } from './signal-paths.js';

/** How long a player can be without a sink before it no longer counts as being moved. */
const MOVE_MS = 500;
/** How long a step of a move takes at most, unless it has failed or the player is paused. */
const STEP_MS = 100;

/** The prop of a stream that does without the session manager, yet waits for a link to its device. */
export const LINKS_ITSELF = 'pipewire-ts.links-itself';

/**
 * `ready`: copies can be made. `moving`: those that exist must be left as they are. `unrouted`: there
 * must be none, as they would make it play on while the user hears nothing.
 */
export type PlayerPhase = 'ready' | 'moving' | 'unrouted';

/** When a player last lost or got its sink. */
interface Change {
  routed: boolean;
  at: number;
  reminded?: boolean;
}

/**
 * Sees a copied player safely through its moves, for which the session manager replaces its ports. A
 * link that is made or removed meanwhile can leave it silent, and even one that is left alone can.
 */
export class PlayerMoves {
  readonly #changes = new WeakMap<GraphNode, Change>();
  /** The ports that each player had when it was last revived. */
  readonly #revivals = new WeakMap<GraphNode, string>();
  #timer?: NodeJS.Timeout;

  /** `review` is called while a phase may change with time alone. */
  constructor(
    private readonly graph: Graph,
    private readonly review: () => void,
  ) {}

  /** Gives the player's phase, and repairs a move that has gone wrong. */
  follow(player: GraphNode, paths: SignalPaths): PlayerPhase {
    const links = paths.ownLinks(player);
    if (player.props[LINKS_ITSELF] === 'true') return links.length > 0 ? 'ready' : 'unrouted';
    const routed = links.length > 0 || !['true', '1'].includes(player.props['node.autoconnect']);
    let last = this.#changes.get(player);
    if (!last && !routed) return 'unrouted';
    if (last) this.#revive(player);
    // The first link comes only once the ports are final, and waiting would lose the first sound.
    if (last?.routed !== routed)
      this.#changes.set(player, (last = { routed, at: last ? performance.now() : -Infinity }));
    const age = performance.now() - last.at;
    if (routed && (age >= STEP_MS || links.every(({ state }) => state === 'active')))
      return 'ready';
    if (!routed && age >= STEP_MS) this.#remindSessionManager(last);
    if (!routed && age >= MOVE_MS) return 'unrouted';
    this.#timer ??= setTimeout(this.#expire, STEP_MS).unref();
    return 'moving';
  }

  close(): void {
    clearTimeout(this.#timer);
  }

  /**
   * The daemon may offer a copy's format to a port that the player has just removed, and takes the
   * refusal for a failure of the node. A suspension clears that.
   */
  #revive(player: GraphNode): void {
    const { state, error } = player.proxy.info;
    if (state !== 'error' || !error?.startsWith('error changing node state')) return;
    const ports = player.ports.map(({ props }) => props['object.serial']).join();
    if (this.#revivals.get(player) === ports) return;
    this.#revivals.set(player, ports);
    // It fails only if the player has gone, or is not ours to control.
    player.proxy.sendCommand('Suspend').catch(() => {});
  }

  /**
   * WirePlumber 0.5 can link the ports that are about to go, and then gives up until some target
   * changes. The daemon's own object, 0, is no stream, so a target for it changes nothing else.
   */
  #remindSessionManager(change: Change): void {
    const { metadata } = this.graph.defaults;
    if (change.reminded || metadata?.closed !== false) return;
    change.reminded = true;
    for (const value of ['-1', null])
      metadata.set(0, 'target.node', value, 'Spa:Id').catch(() => {});
  }

  readonly #expire = (): void => {
    this.#timer = undefined;
    this.review();
  };
}
