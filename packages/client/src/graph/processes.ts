// Which process a node belongs to, as far as /proc tells.
import { readFileSync, statSync } from 'node:fs';
import type { GraphNode } from './node.js';

/** What the kernel says about a process that is running. */
export interface ProcessStatus {
  parent: number;
  user: number;
  /** Tells the process from a later one with the same id. */
  startTime: string;
}

export function processStatus(pid: number): ProcessStatus | undefined {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
    // The program's name comes before these fields, and may hold spaces and brackets.
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    if (fields[0] === 'Z') return undefined;
    return { parent: Number(fields[1]), user: statSync(`/proc/${pid}`).uid, startTime: fields[19] };
  } catch {
    return undefined;
  }
}

/** A node's property or, if that is missing or empty, its client's. */
export const inheritedProp = (node: GraphNode, key: string): string | undefined =>
  node.props[key] || (node.client?.props[key] ?? node.props[key]);

/**
 * The id that the node's program gives itself, and the one that the daemon has seen. They differ in
 * a sandbox. For a PulseAudio client the daemon sees only pipewire-pulse, which is left out.
 */
export function processIdsOf(node: GraphNode): number[] {
  const relayed = inheritedProp(node, 'client.api') === 'pipewire-pulse';
  const seen = relayed ? undefined : node.client?.props['pipewire.sec.pid'];
  const ids = [seen, inheritedProp(node, 'application.process.id')].map(Number);
  return [...new Set(ids.filter((id) => Number.isInteger(id) && id > 0))];
}

/** Kept from the first look, as a process gets another parent when its own exits. */
const lineages = new WeakMap<GraphNode, Map<number, Set<number>>>();

function lineageOf(pid: number): Set<number> {
  const lineage = new Set([pid]);
  for (const member of lineage) {
    const parent = processStatus(member)?.parent;
    if (parent) lineage.add(parent);
  }
  return lineage;
}

/** Whether the node's program is the process `pid`, or one of its descendants. */
export function descendsFrom(node: GraphNode, pid: number): boolean {
  const known = lineages.get(node) ?? lineages.set(node, new Map()).get(node)!;
  return processIdsOf(node).some((own) => {
    if (!known.has(own)) known.set(own, lineageOf(own));
    return known.get(own)!.has(pid);
  });
}
