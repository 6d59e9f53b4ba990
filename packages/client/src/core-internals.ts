import type { Core } from './core.js';
import type { Session } from './session.js';

/** Something that was opened on a core, and follows its connection. */
export interface Dependant {
  /** The daemon has gone, and the core is trying to reach one again. */
  interrupted(reason: Error): void;
  restored(): void;
  ended(reason: Error): void;
}

/** The members of a core that its published types leave out. */
export function internalsOf(core: Core): {
  session: Session;
  cleanUps: Set<Promise<unknown>>;
  dependants: Set<Dependant>;
  reconnects: boolean;
  nodeSession(): Session;
} {
  return core;
}

/** A core's connection, or the reason why it has none. */
export function liveSession(core: Core): Session {
  if (core.session.endReason) throw core.session.endReason;
  return core.session;
}
