import type { Context } from '../core/context.js';
import { Refusal } from '../core/refusal.js';
import type { Node } from '../objects/node.js';

const CHECK_MS = 500;
/** A node that others wait for, and that finishes no turn in this many checks, loses its connection. */
const STALL_CHECKS = 6;
/** A client may change a record for a moment, as when it pauses. */
const DAMAGE_CHECKS = 2;

/** For how many checks in a row something has been the case. */
class Streaks {
  readonly #streaks = new WeakMap<Node, { value: unknown; checks: number }>();

  /** Counts on while `holds`, and `value` stays the same. */
  count(node: Node, holds: boolean, value?: unknown): number {
    const before = this.#streaks.get(node);
    const checks = holds ? (before && before.value === value ? before.checks : 0) + 1 : 0;
    this.#streaks.set(node, { value, checks });
    return checks;
  }
}

/**
 * Looks at the running groups for nodes that hold up their cycle, and for shared records that a
 * client has overwritten. It counts checks, so a blocked thread makes nobody look slow.
 */
export class Watchdog {
  #groups: ReadonlyMap<Node, Node[]> = new Map();
  #timer?: NodeJS.Timeout;
  readonly #stalls = new Streaks();
  readonly #damage = new Streaks();
  readonly #standstills = new Streaks();
  readonly #reported = new WeakSet<Node>();

  constructor(private readonly context: Context) {}

  watch(groups: ReadonlyMap<Node, Node[]>): void {
    this.#groups = groups;
    if (groups.size === 0) this.#timer = void clearInterval(this.#timer);
    else this.#timer ??= setInterval(() => this.context.guard(this.#check), CHECK_MS).unref();
  }

  readonly #check = (): void => {
    for (const [driver, followers] of this.#groups) {
      if (driver.destroyed) continue;
      for (const node of [driver, ...followers]) {
        if (node.destroyed) continue;
        node.turn.losePatience();
        if (this.#damage.count(node, node.turn.damaged) >= DAMAGE_CHECKS) this.#restart(node);
        // Such a driver can write its followers' times.
        else if (node !== driver && driver.trusted) this.#checkFollower(node);
      }
      this.#checkClock(driver);
    }
  };

  #checkFollower(node: Node): void {
    const { record, phase, async } = node.turn;
    const finishTime = record.getLong('finishTime');
    const owes = phase === 'running' && !async && record.getLong('signalTime') > finishTime;
    if (this.#stalls.count(node, owes, finishTime) <= STALL_CHECKS) return;
    const reason = `has held up the cycle of node ${node.id} for ${STALL_CHECKS * CHECK_MS} ms.`;
    // The server's own plugins share one connection.
    if (!node.owner.internal) return node.owner.evict(reason);
    node.owner.refuseAll(node, new Refusal('ETIMEDOUT', `The server's own plugin ${reason}`));
    node.destroy();
  }

  /** A client's driver may stand still on purpose, but has to answer then. The server's never does. */
  #checkClock(driver: Node): void {
    const { turn, activation, wishes, owner } = driver;
    if (driver.destroyed) return;
    const checks = this.#standstills.count(
      driver,
      turn.phase === 'running',
      activation.get('cycle'),
    );
    const cycleMs = (1000 * activation.timing.quantum) / activation.timing.rate;
    if (checks * CHECK_MS < 4 * cycleMs + STALL_CHECKS * CHECK_MS) return;
    this.#standstills.count(driver, false);
    if (!owner.internal) void driver.implementer.roundtrip();
    else if (!wishes.isVideo) this.#restart(driver);
  }

  #restart(node: Node): void {
    this.#damage.count(node, false);
    if (node.trusted && !this.#reported.has(node))
      this.context.warn(
        `The shared record of node ${node.id} was wrong, so the node starts again.`,
      );
    this.#reported.add(node);
    // Followers confirm a clock by the id that they read, which may have been the wrong one.
    for (const follower of this.#groups.get(node) ?? [])
      if (!follower.destroyed) follower.turn.confirmDriver();
    node.turn.stop();
    node.turn.repair();
    this.context.changed();
  }
}
