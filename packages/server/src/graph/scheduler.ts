import type { Context } from '../core/context.js';
import { isTrue } from '../core/props.js';
import { Link } from '../objects/link.js';
import { Node } from '../objects/node.js';
import { dependenciesOf, driversOf } from './groups.js';
import type { Settings } from './settings.js';

const STALL_CHECK_MS = 500;
/** A node that others wait for, and that finishes no turn in this many checks, loses its connection. */
const STALL_CHECKS = 6;

/**
 * Brings links and nodes into line with the graph. It never waits for a client: whatever one has
 * yet to confirm is looked at again when it has.
 */
export class Scheduler {
  /** Each running driver's followers. */
  groups = new Map<Node, Node[]>();
  readonly #stalls = new WeakMap<Node, { finishTime: bigint; checks: number }>();
  #stallTimer?: NodeJS.Timeout;

  constructor(
    private readonly context: Context,
    private readonly settings: Settings,
  ) {}

  update(): void {
    for (const link of this.context.all(Link)) {
      if (!link.permitted) link.destroy();
      else if (link.enabled && link.state === 'init') link.prepare();
    }
    const nodes = this.context.all(Node);
    const links = this.context.all(Link);
    const usable = links.filter(
      ({ prepared, output, input }) => prepared && output.node.ready && input.node.ready,
    );
    this.groups = driversOf(
      nodes.filter(({ ready }) => ready),
      usable,
    );
    const running = new Set([...this.groups].flat(2));

    const idle = nodes.filter((node) => !running.has(node));
    for (const node of idle) node.turn.stop();
    const active = new Set(usable.filter(({ output }) => running.has(output.node)));
    for (const link of links) link.setActive(active.has(link));
    for (const [driver, followers] of this.groups) this.#run(driver, followers, usable);
    for (const node of idle) {
      node.turn.setTargets(new Set());
      node.turn.follow(node);
      const timing = this.settings.timingFor([node]);
      node.activation.setTiming(timing, true);
    }
    if (this.groups.size > 0)
      this.#stallTimer ??= setInterval(() => this.#evictStalled(), STALL_CHECK_MS).unref();
    else this.close();
  }

  close(): void {
    this.#stallTimer = void clearInterval(this.#stallTimer);
  }

  #run(driver: Node, followers: Node[], links: readonly Link[]): void {
    // One that has only followed so far has to start its own clock.
    if (driver.turn.driver !== driver) driver.turn.stop();
    const stopped = driver.turn.phase === 'stopped';
    const timing = this.settings.timingFor(
      [driver, ...followers],
      stopped ? undefined : driver.activation.get('targetRate'),
    );
    driver.activation.setTiming(timing, stopped);
    driver.turn.follow(driver);
    const downstream = dependenciesOf(followers, links);

    // A node counts only once it is sure to run: a count that is too high would stall the cycle.
    const takesPart = (node: Node): boolean =>
      node.turn.phase === 'running' &&
      node.turn.driver === driver &&
      driver.turn.targets.get(node) === true &&
      !node.turn.async;
    const required = new Map(
      followers.map((node) => [node, isTrue(node.props['node.trigger']) ? 2 : 1]),
    );
    for (const node of followers.filter(takesPart)) {
      for (const target of downstream.get(node)!)
        if (node.turn.targets.get(target)) required.set(target, required.get(target)! + 1);
    }
    for (const [node, count] of required) node.activation.set('required', count);
    driver.activation.set('required', 1 + followers.filter(takesPart).length);

    for (const node of followers) {
      if (node.turn.driver === node) node.turn.stop();
      node.turn.follow(driver);
      node.turn.setTargets(new Set([driver, ...downstream.get(node)!]));
      if (isSettled(node)) node.turn.start();
    }
    // A node that another triggers from within its process would never finish without that one.
    const isUp = (node: Node): boolean =>
      node.turn.phase === 'running' && node.turn.targets.get(driver) === true;
    const groupOf = ({ props }: Node): string | undefined =>
      props['node.link-group'] ?? props['node.group'];
    const canFinish = (node: Node): boolean =>
      !isTrue(node.props['node.trigger']) ||
      followers.every((other) => groupOf(other) !== groupOf(node) || isUp(other));
    driver.turn.setTargets(
      new Set([driver, ...followers.filter((node) => isUp(node) && canFinish(node))]),
    );
    const complete = [driver, ...followers].every((node) => driver.turn.targets.get(node));
    if (complete && isSettled(driver)) driver.turn.start();
  }

  #evictStalled(): void {
    for (const node of [...this.groups.values()].flat()) {
      if (node.destroyed || node.turn.async) continue;
      const finishTime = node.activation.getLong('finishTime');
      const before = this.#stalls.get(node);
      const stalled =
        finishTime === before?.finishTime &&
        node.activation.getLong('signalTime') > finishTime &&
        node.turn.phase === 'running';
      const checks = stalled ? before.checks + 1 : 0;
      this.#stalls.set(node, { finishTime, checks });
      if (checks < STALL_CHECKS) continue;
      // The server's own plugins share one connection.
      if (node.owner.internal) node.destroy();
      else
        node.owner.evict(
          `has held up the cycle of node ${node.id} for ${STALL_CHECKS * STALL_CHECK_MS} ms.`,
        );
    }
  }
}

/** Starting on some of a node's channels would lose the others' first samples. */
function isSettled({ links }: Node): boolean {
  return !links.some(
    ({ enabled, state }) => enabled && ['init', 'negotiating', 'allocating'].includes(state),
  );
}
