import { openGraph, type Core, type Graph } from '@pipewire-ts/client';

/** A use of the one graph that all streams of a core share. */
export interface GraphLease {
  graph: Promise<Graph>;
  release(): void;
}

const shared = new WeakMap<Core, { graph: Promise<Graph>; users: Set<GraphLease> }>();

/** A graph binds every object of the daemon, so the graph is open only while a stream needs it. */
export function leaseGraph(core: Core): GraphLease {
  let entry = shared.get(core);
  if (!entry) {
    const graph = openGraph(core, { timeout: Infinity });
    shared.set(core, (entry = { graph, users: new Set() }));
  }
  const { graph, users } = entry;
  const lease = {
    graph,
    release(): void {
      if (!users.delete(lease) || users.size > 0) return;
      shared.delete(core);
      graph.then(
        (opened) => opened.close(),
        () => {},
      );
    },
  };
  users.add(lease);
  return lease;
}
