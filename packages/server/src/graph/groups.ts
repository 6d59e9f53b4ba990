// Which nodes run, and on whose clock.
import type { ScheduledLink, ScheduledNode } from './members.js';

/**
 * A driver gets the records of all its followers, and can hold them up. So a driver whose client
 * is not trusted drives only other such nodes, and nodes that have chosen to watch its video.
 */
function bestDriver(nodes: readonly ScheduledNode[]): ScheduledNode | undefined {
  const best = (candidates: ScheduledNode[]): ScheduledNode | undefined =>
    candidates.reduce<ScheduledNode | undefined>(
      (best, node) => (best && best.wishes.priority >= node.wishes.priority ? best : node),
      undefined,
    );
  const drivers = nodes.filter(({ wishes }) => wishes.drives);
  const mayFollowAnyone = ({ trusted, wishes, owner }: ScheduledNode): boolean =>
    !owner.internal && (!trusted || wishes.isVideo);
  return (
    best(drivers.filter(({ trusted }) => trusted)) ??
    best(drivers.filter(({ owner }) => owner.internal)) ??
    (drivers.length > 0 && nodes.every(mayFollowAnyone) ? best(drivers) : undefined)
  );
}

/** The sets of nodes that links or a `node.group` hold together. */
function components(
  nodes: readonly ScheduledNode[],
  links: readonly ScheduledLink[],
): ScheduledNode[][] {
  const parents = new Map<ScheduledNode | string, ScheduledNode | string>();
  const rootOf = (member: ScheduledNode | string): ScheduledNode | string => {
    for (let parent; (parent = parents.get(member)); member = parent)
      parents.set(member, parents.get(parent) ?? parent);
    return member;
  };
  const join = (first: ScheduledNode | string, second: ScheduledNode | string): void => {
    const [firstRoot, secondRoot] = [rootOf(first), rootOf(second)];
    if (firstRoot !== secondRoot) parents.set(firstRoot, secondRoot);
  };
  for (const { output, input } of links) join(output.node, input.node);
  for (const node of nodes) for (const name of node.wishes.groups) join(node, name);
  const sets = new Map<ScheduledNode | string, ScheduledNode[]>();
  for (const node of nodes) {
    const root = rootOf(node);
    if (!sets.get(root)?.push(node)) sets.set(root, [node]);
  }
  return [...sets.values()];
}

/**
 * Each driver that has to run, with its followers. A group runs if it has a link that is not passive,
 * or a node that always processes. A group without a driver gets the best driver that has no ports.
 */
export function driversOf(
  nodes: readonly ScheduledNode[],
  links: readonly ScheduledLink[],
): Map<ScheduledNode, ScheduledNode[]> {
  const busy = new Set(links.filter(({ passive }) => !passive).map(({ output }) => output.node));
  const isClock = ({ trusted, wishes, isBare }: ScheduledNode): boolean =>
    trusted && wishes.priority > 0 && isBare;
  const fallback = bestDriver(nodes.filter(isClock));
  const followers = new Map<ScheduledNode, ScheduledNode[]>();
  for (const group of components(nodes, links)) {
    if (!group.some((node) => node.wishes.alwaysProcess || busy.has(node))) continue;
    const wantsOne = group.some(
      ({ wishes }) => wishes.wantsDriver || wishes.alwaysProcess || wishes.drives,
    );
    const driver = bestDriver(group) ?? (wantsOne ? fallback : undefined);
    if (!driver) continue;
    if (!followers.has(driver)) followers.set(driver, []);
    for (const node of group) if (node !== driver) followers.get(driver)!.push(node);
  }
  return followers;
}

/** The nodes that lie on a loop of links, or after one. */
function nodesBehindLoops(edges: readonly [ScheduledNode, ScheduledNode][]): Set<ScheduledNode> {
  const [targets, inputs] = [
    new Map<ScheduledNode, ScheduledNode[]>(),
    new Map<ScheduledNode, number>(),
  ];
  for (const [from, to] of edges) {
    if (!targets.get(from)?.push(to)) targets.set(from, [to]);
    inputs.set(to, (inputs.get(to) ?? 0) + 1);
  }
  const free = [...targets.keys()].filter((node) => !inputs.has(node));
  for (const node of free) {
    for (const target of targets.get(node) ?? []) {
      inputs.set(target, inputs.get(target)! - 1);
      if (inputs.get(target) === 0 && inputs.delete(target)) free.push(target);
    }
  }
  return new Set(inputs.keys());
}

/** The nodes after whose turns a node's output is there: the node itself, or the siblings that run it. */
function producersFor(
  node: ScheduledNode,
  groups: ReadonlyMap<ScheduledNode, ScheduledNode[]>,
): ScheduledNode[] {
  if (!node.turn.runsInSibling) return [node];
  const isSibling = ({ owner, wishes }: ScheduledNode): boolean =>
    owner === node.owner && wishes.siblings === node.wishes.siblings && !wishes.triggered;
  const siblings = [...groups.values()].find((all) => all.includes(node))?.filter(isSibling) ?? [];
  // A client that is not trusted must not multiply the work of each pass.
  return node.trusted ? siblings : siblings.slice(0, 1);
}

/**
 * The nodes that each follower wakes besides its driver. The newest link of a loop is left out, so
 * that link's data arrives a cycle late.
 */
export function dependenciesOf(
  groups: ReadonlyMap<ScheduledNode, ScheduledNode[]>,
  links: readonly ScheduledLink[],
): Map<ScheduledNode, Set<ScheduledNode>> {
  const downstream = new Map(
    [...groups.values()].flat().map((node) => [node, new Set<ScheduledNode>()]),
  );
  const reaches = (from: ScheduledNode, to: ScheduledNode): boolean => {
    const reached = new Set([from]);
    for (const node of reached) for (const next of downstream.get(node)!) reached.add(next);
    return reached.has(to);
  };
  const edges = links
    .flatMap(({ output, input }) =>
      producersFor(output.node, groups).map((from): [ScheduledNode, ScheduledNode] => [
        from,
        input.node,
      ]),
    )
    .filter(([from, to]) => downstream.has(from) && downstream.has(to));
  const mayLoop = nodesBehindLoops(edges);
  for (const [from, to] of edges) {
    const targets = downstream.get(from)!;
    if (!targets.has(to) && !(mayLoop.has(from) && reaches(to, from))) targets.add(to);
  }
  return downstream;
}
