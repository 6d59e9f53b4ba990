import type { Client } from '../core/client.js';
import type { Context } from '../core/context.js';
import { Reaction } from '../core/reaction.js';
import { dependenciesOf, driversOf } from './groups.js';
import type { GraphMembers, ScheduledNode } from './members.js';
import type { Settings } from './settings.js';
import { Watchdog } from './watchdog.js';
import type { Wishes } from './wishes.js';

/** A driver of this SDK wakes at most 4,096 nodes. */
const MAX_FOLLOWERS = 4000;

/**
 * After each change of the graph, makes a pass that prepares links, picks drivers, and starts and
 * stops nodes. A pass never waits for a client: the client's confirmation causes another pass.
 */
export class Scheduler {
  /** Each running driver's followers. */
  groups = new Map<ScheduledNode, ScheduledNode[]>();
  /** Called after each pass. */
  onPass?: () => void;
  readonly #reaction: Reaction;
  readonly #watchdog: Watchdog;
  /** For each idle node, the wishes and settings that the timing in its record was made from. */
  readonly #parked = new WeakMap<ScheduledNode, { wishes: Wishes; settings: object }>();

  constructor(
    context: Context,
    private readonly members: GraphMembers,
    private readonly settings: Settings,
  ) {
    this.#reaction = new Reaction(context, () => this.#update());
    this.#watchdog = new Watchdog(context);
    context.on('graph', () => this.#reaction.request());
    context.on('permissions', (client) => this.#cutForbiddenLinks(client));
  }

  close(): void {
    this.#reaction.close();
    this.#watchdog.watch(new Map());
  }

  #cutForbiddenLinks(client: Client): void {
    for (const node of this.members.nodes())
      if (node.owner === client) for (const link of node.links) if (!link.permitted) link.destroy();
  }

  #update(): void {
    const nodes = this.members.nodes();
    const links = this.members.links();
    for (const link of links) if (link.state === 'init' && link.enabled) link.prepare();
    const usable = links.filter(
      ({ prepared, output, input }) => prepared && output.node.ready && input.node.ready,
    );
    this.groups = driversOf(
      nodes.filter(({ ready }) => ready),
      usable,
    );
    for (const followers of this.groups.values())
      for (const node of followers.splice(MAX_FOLLOWERS))
        node.setState('error', `A driver has at most ${MAX_FOLLOWERS} followers.`);
    const downstream = dependenciesOf(this.groups, usable);
    const runs = (node: ScheduledNode): boolean => downstream.has(node) || this.groups.has(node);

    const idle = nodes.filter((node) => !runs(node));
    for (const node of idle) node.turn.stop();
    for (const link of links) link.setActive(runs(link.output.node) && runs(link.input.node));
    for (const [driver, followers] of this.groups) this.#run(driver, followers, downstream);
    for (const node of idle) this.#park(node);
    this.#watchdog.watch(this.groups);
    this.onPass?.();
  }

  /** An idle node follows its own clock, and wakes nobody. */
  #park(node: ScheduledNode): void {
    const [{ wishes, turn }, settings] = [node, this.settings.current];
    const parked = this.#parked.get(node);
    if (parked?.wishes === wishes && parked.settings === settings && turn.driver === node) return;
    this.#parked.set(node, { wishes, settings });
    turn.patience = undefined;
    turn.setTargets([]);
    turn.follow(node);
    node.activation.setTiming(this.settings.timingFor([wishes]), true);
  }

  #run(
    driver: ScheduledNode,
    followers: ScheduledNode[],
    downstream: Map<ScheduledNode, Set<ScheduledNode>>,
  ): void {
    const all = [driver, ...followers];
    for (const node of all) this.#parked.delete(node);
    // A driver that has been a follower so far needs a new Start, to run its own clock.
    if (driver.turn.driver !== driver) driver.turn.stop();
    const stopped = driver.turn.phase === 'stopped';
    const timing = this.settings.timingFor(
      all.map(({ wishes }) => wishes),
      stopped ? undefined : driver.activation.timing.rate,
    );
    driver.activation.setTiming(timing, stopped);
    driver.turn.follow(driver);
    for (const node of followers) {
      if (node.turn.driver === node) node.turn.stop();
      node.turn.follow(driver);
    }

    // A node counts only once it is sure to run: a count that is too high would stall the cycle.
    const awaited = followers.filter(
      (node) =>
        node.turn.phase === 'running' && driver.turn.targets.get(node) === true && !node.turn.async,
    );
    const upstream = new Map<ScheduledNode, number>();
    for (const node of awaited) {
      for (const target of downstream.get(node)!)
        if (node.turn.targets.get(target)) upstream.set(target, (upstream.get(target) ?? 0) + 1);
    }
    for (const node of followers) node.turn.waitFor(upstream.get(node) ?? 0);
    driver.turn.waitFor(awaited.length);

    for (const node of followers) {
      node.turn.setTargets([driver, ...downstream.get(node)!]);
      if (node.turn.phase === 'stopped') node.turn.startOnce(isSettled(node));
    }
    // A node that a sibling in the same process triggers would never finish without that sibling.
    const isUp = ({ turn }: ScheduledNode): boolean =>
      turn.phase === 'running' && turn.targets.get(driver) === true;
    const starting = new Set(
      followers.filter((node) => !isUp(node)).map(({ wishes }) => wishes.siblings),
    );
    const canFinish = ({ wishes }: ScheduledNode): boolean =>
      !wishes.triggered || !starting.has(wishes.siblings);
    driver.turn.setTargets([driver, ...followers.filter((node) => isUp(node) && canFinish(node))]);
    if (driver.turn.phase !== 'stopped' || !driver.turn.targets.get(driver)) return;
    const complete = followers.every(
      (node) => driver.turn.targets.get(node) || !waitsFor(driver, node),
    );
    driver.turn.startOnce(complete && isSettled(driver));
  }
}

/** A client that is not trusted cannot keep others from starting. */
const waitsFor = (node: ScheduledNode, other: ScheduledNode): boolean =>
  other.trusted || !node.trusted;

/** Whether a node's links have finished negotiating. Starting on some of a node's channels would lose the others' first samples. */
function isSettled(node: ScheduledNode): boolean {
  return !node.links.some(
    ({ enabled, state, output, input }) =>
      enabled &&
      ['init', 'negotiating', 'allocating'].includes(state) &&
      waitsFor(node, output.node === node ? input.node : output.node),
  );
}
