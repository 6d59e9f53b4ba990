import type { GraphNode } from './node.js';
import type { SignalPaths } from './signal-paths.js';

/** How long a player can be without a sink before it no longer counts as being moved. */
const MOVE_MS = 500;
/** How long new links that do not start, as during a pause, are left alone. */
const START_MS = 100;

/**
 * `ready`: copies can be made. `moving`: those that exist must be left as they are. `unrouted`: there
 * must be none, as they would make it play on while the user hears nothing.
 */
export type PlayerPhase = 'ready' | 'moving' | 'unrouted';

/**
 * Tells when it is safe to link or unlink a player. To move one, the session manager replaces its
 * ports. A link that is made or removed meanwhile can leave the player in error, and so silent.
 */
export class PlayerMoves {
  /** When each player that has had a sink last lost or got one. */
  readonly #changes = new WeakMap<GraphNode, { routed: boolean; at: number }>();
  #timer?: NodeJS.Timeout;

  /** `review` is called while a phase may change with time alone. */
  constructor(private readonly review: () => void) {}

  phaseOf(player: GraphNode, paths: SignalPaths): PlayerPhase {
    const links = paths.ownLinks(player);
    const routed = links.length > 0 || !['true', '1'].includes(player.props['node.autoconnect']);
    let last = this.#changes.get(player);
    if (!last && !routed) return 'unrouted';
    // The first link comes only once the ports are final, and waiting would lose the first sound.
    if (last?.routed !== routed)
      this.#changes.set(player, (last = { routed, at: last ? performance.now() : -Infinity }));
    const age = performance.now() - last.at;
    if (!routed && age >= MOVE_MS) return 'unrouted';
    if (routed && (age >= START_MS || links.every(({ state }) => state === 'active')))
      return 'ready';
    this.#timer ??= setTimeout(this.#expire, START_MS).unref();
    return 'moving';
  }

  close(): void {
    clearTimeout(this.#timer);
  }

  readonly #expire = (): void => {
    this.#timer = undefined;
    this.review();
  };
}
