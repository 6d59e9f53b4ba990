import { EventEmitter } from 'node:events';
import { Emitter } from '@pipewire-ts/client/internal';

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

/** The base of the objects that users hold: Node's typed EventEmitter. */
export class Face<Events extends Record<keyof Events, unknown[]>> extends EventEmitter<Events> {
  /**
   * Like `emit`, but an 'error' needs no listener, and what a listener throws becomes an uncaught
   * exception of its own.
   * @hidden
   */
  notify<Name extends keyof Events & string>(name: Name, ...args: Events[Name]): void {
    // Borrowed and not inherited, so that the published types import no internal entry.
    Emitter.prototype.notify.call(this, name, ...args);
  }
}

/** Repeats the named events of a part on the object that the user holds. */
export function relay<Events extends Record<keyof Events, unknown[]>>(
  part: Emitter<Events>,
  face: { notify(name: never, ...args: never): void },
  names: readonly (keyof Events & string)[],
): void {
  const to = face as Face<Record<string, unknown[]>>;
  for (const name of names)
    (part as EventEmitter).on(name, (...args: unknown[]) => to.notify(name, ...args));
}
