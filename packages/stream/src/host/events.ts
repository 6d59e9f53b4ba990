import type { EventEmitter } from 'node:events';
import type { Emitter } from '@pipewire-ts/client/internal';

/** The events of every node. */
export interface LocalNodeEvents {
  /** Something went wrong. If the node cannot go on, `close` follows. This event needs no listener. */
  error: [error: Error];
  /** The node has ended, by `close()`, with its core, or after an error. Emitted once. */
  close: [];
  /** The node has missed one or more cycles. `count` is the total so far. */
  xrun: [count: number];
  /** The node was opened with `driver: 'demand'`, and a node that it drives asks for a cycle. */
  demand: [];
  /** With the core's `reconnect`: the daemon has gone. The node keeps its data and waits. */
  disconnect: [error: Error];
  /** The node is in the new daemon's graph, under a new `id`. */
  reconnect: [];
}

/**
 * Repeats the named events of a part on the object that the user holds. As with the part's
 * `notify`, an 'error' needs no listener, and a listener that throws cannot disturb the part.
 */
export function relay<Events extends Record<keyof Events, unknown[]>>(
  part: Emitter<Events>,
  face: object,
  names: readonly (keyof Events & string)[],
): void {
  const [from, to] = [part, face] as EventEmitter[];
  for (const name of names)
    from.on(name, (...args: unknown[]) => to.listenerCount(name) > 0 && to.emit(name, ...args));
}
