import type { Context } from '../core/context.js';
import { Refusal } from '../core/refusal.js';
import type { ScheduledNode } from './members.js';

const CHECK_MS = 500;
/** A node that others wait for, and that finishes no turn in this many checks, loses its connection. */
const STALL_CHECKS = 6;
/** A client may change a record for a moment, as when it pauses. */
const DAMAGE_CHECKS = 2;

/** Counts for each node in how many checks in a row a condition has held. */
class Streaks {
  readonly #streaks = new WeakMap<ScheduledNode, { value: unknown; checks: number }>();

  /** Returns the count, which starts again if `holds` is false or `value` has changed. */
  count(node: ScheduledNode, holds: boolean, value?: unknown): number {
    const before = this.#streaks.get(node);
    const checks = holds ? (before && before.value === value ? before.checks : 0) + 1 : 0;
    this.#streaks.set(node, { value, checks });
    return checks;
  }
}

/**
 * Looks at the running groups for nodes that hold up their cycle, and for shared records that a
 * client has overwritten. It counts checks rather than time, so that no client looks slow because
 * the server's thread was blocked.
 */
export class Watchdog {
  #groups: ReadonlyMap<ScheduledNode, ScheduledNode[]> = new Map();
  #timer?: NodeJS.Timeout;
  readonly #stalls = new Streaks();
  readonly #damage = new Streaks();
  readonly #standstills = new Streaks();
  readonly #reported = new WeakSet<ScheduledNode>();

  constructor(private readonly context: Context) {}

  watch(groups: ReadonlyMap<ScheduledNode, ScheduledNode[]>): void {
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
        // A driver that is not trusted could forge its followers' times, to have them dropped.
        else if (node !== driver && driver.trusted) this.#checkFollower(node);
      }
      this.#checkClock(driver);
    }
  };

  #checkFollower(node: ScheduledNode): void {
    const { entry, phase, async } = node.turn;
    const { signal, finish } = entry.record.turn;
    const owes = phase === 'running' && !async && signal > finish;
    if (this.#stalls.count(node, owes, finish) <= STALL_CHECKS) return;
    const reason = `has held up the cycle of node ${node.id} for ${STALL_CHECKS * CHECK_MS} ms.`;
    // The server's own plugins share one connection, so only the stuck node goes.
    if (!node.owner.internal) return node.owner.evict(reason);
    node.fail(new Refusal('ETIMEDOUT', `The server's own plugin ${reason}`));
  }

  /** A client's driver may stand still on purpose, if the client answers a ping. The server's may not. */
  #checkClock(driver: ScheduledNode): void {
    const { turn, activation, wishes, owner } = driver;
    if (driver.destroyed) return;
    const checks = this.#standstills.count(
      driver,
      turn.phase === 'running',
      activation.record.clock.cycle,
    );
    const cycleMs = (1000 * activation.timing.quantum) / activation.timing.rate;
    if (checks * CHECK_MS < 4 * cycleMs + STALL_CHECKS * CHECK_MS) return;
    this.#standstills.count(driver, false);
    if (!owner.internal) void driver.implementer.roundtrip();
    else if (!wishes.isVideo) this.#restart(driver);
  }

  #restart(node: ScheduledNode): void {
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
