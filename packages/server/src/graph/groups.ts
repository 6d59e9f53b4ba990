// Which nodes run, and on whose clock.
import { isTrue, wordsOf } from '../core/props.js';
import type { Link } from '../objects/link.js';
import type { Node } from '../objects/node.js';

const priorityOf = ({ props }: Node): number => Number(props['priority.driver']) || 0;

function bestDriver(nodes: readonly Node[]): Node | undefined {
  return nodes
    .filter((node) => node.canDrive)
    .reduce<Node | undefined>(
      (best, node) => (best && priorityOf(best) >= priorityOf(node) ? best : node),
      undefined,
    );
}

/** The sets of nodes that links or a `node.group` hold together. */
function components(nodes: readonly Node[], links: readonly Link[]): Node[][] {
  const parents = new Map<Node | string, Node | string>();
  const rootOf = (member: Node | string): Node | string => {
    let root = member;
    while (parents.has(root)) root = parents.get(root)!;
    if (root !== member) parents.set(member, root);
    return root;
  };
  const join = (first: Node | string, second: Node | string): void => {
    const roots = [rootOf(first), rootOf(second)];
    if (roots[0] !== roots[1]) parents.set(roots[0], roots[1]);
  };
  for (const { output, input } of links) join(output.node, input.node);
  for (const node of nodes) {
    for (const key of ['node.group', 'node.link-group'])
      for (const name of wordsOf(node.props[key])) join(node, `${key} ${name}`);
  }
  const sets = new Map<Node | string, Node[]>();
  for (const node of nodes)
    (sets.get(rootOf(node)) ?? sets.set(rootOf(node), []).get(rootOf(node))!).push(node);
  return [...sets.values()];
}

/**
 * Each driver that has to run, with its followers. A group runs if it has a link that is not passive,
 * or a node that always processes. One without a driver gets the best of those that have no ports.
 */
export function driversOf(nodes: readonly Node[], links: readonly Link[]): Map<Node, Node[]> {
  const busy = new Set(links.filter(({ passive }) => !passive).map(({ output }) => output.node));
  const fallback = bestDriver(
    nodes.filter((node) => node.allPorts.length === 0 && !node.mediaClass && priorityOf(node) > 0),
  );
  const followers = new Map<Node, Node[]>();
  for (const group of components(nodes, links)) {
    const has = (key: string): boolean => group.some(({ props }) => isTrue(props[key]));
    if (!has('node.always-process') && !group.some((node) => busy.has(node))) continue;
    const driver =
      bestDriver(group) ??
      (has('node.want-driver') || has('node.always-process') ? fallback : undefined);
    if (driver)
      followers.set(driver, [
        ...(followers.get(driver) ?? []),
        ...group.filter((node) => node !== driver),
      ]);
  }
  return followers;
}

/**
 * Whom each follower wakes besides its driver. A link that closes a loop is left out, so that its
 * data arrives a cycle late. Older links win.
 */
export function dependenciesOf(
  followers: readonly Node[],
  links: readonly Link[],
): Map<Node, Set<Node>> {
  const downstream = new Map(followers.map((node) => [node, new Set<Node>()]));
  const reaches = (from: Node, to: Node): boolean => {
    const reached = new Set([from]);
    for (const node of reached) for (const next of downstream.get(node)!) reached.add(next);
    return reached.has(to);
  };
  for (const {
    output: { node: from },
    input: { node: to },
  } of links) {
    const targets = downstream.get(from);
    if (targets && downstream.has(to) && !targets.has(to) && !reaches(to, from)) targets.add(to);
  }
  return downstream;
}
