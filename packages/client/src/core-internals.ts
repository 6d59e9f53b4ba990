import { PipeWireError } from '@pipewire-ts/spa-pod';
import manifest from '../package.json' with { type: 'json' };
import type { Core } from './core.js';
import type { Session } from './session.js';

export const CLIENT_VERSION: string = manifest.version;

/** Something that was opened on a core, and follows its connection. */
export interface Dependant {
  /** The daemon has gone, and the core is trying to reach one again. */
  interrupted(reason: Error): void;
  restored(): void;
  ended(reason: Error): void;
}

/**
 * The members of a core that its published types leave out. They differ between versions, and an
 * install can hold two versions of this package.
 */
export function internalsOf(core: Core): {
  session: Session;
  cleanUps: Set<Promise<unknown>>;
  dependants: Set<Dependant>;
  reconnects: boolean;
  nodeSession(): Session;
} {
  if (core?.clientVersion === CLIENT_VERSION) return core;
  throw new PipeWireError(
    'ERR_INVALID_ARGUMENT',
    `core must come from connect() of @pipewire-ts/client ${CLIENT_VERSION}, but ` +
      (core?.clientVersion
        ? `comes from ${core.clientVersion}. Update all @pipewire-ts packages together.`
        : 'is something else.'),
  );
}

/** A core's connection, or the reason why it has none. */
export function liveSession(core: Core): Session {
  const { session } = internalsOf(core);
  if (session.endReason) throw session.endReason;
  return session;
}
