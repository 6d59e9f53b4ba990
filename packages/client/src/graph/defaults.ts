import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { MetadataProxy } from '../proxies/metadata.js';
import { invalidArgument } from '../errors.js';

const KEYS = { sink: 'audio.sink', source: 'audio.source', videoSource: 'video.source' };

/** What a default device is for. */
export type DefaultKind = keyof typeof KEYS;

export const DEFAULT_KINDS = Object.keys(KEYS) as DefaultKind[];

function keyOf(kind: DefaultKind): string {
  if (!Object.hasOwn(KEYS, kind))
    throw invalidArgument('kind', `one of ${DEFAULT_KINDS.join(', ')}`, kind);
  return KEYS[kind];
}

/** The session manager's `default` metadata. */
export class Defaults {
  metadata?: MetadataProxy;

  store(): MetadataProxy {
    if (this.metadata?.closed === false) return this.metadata;
    throw new PipeWireError(
      'ERR_NOT_FOUND',
      "There is no 'default' metadata. Start a session manager such as WirePlumber.",
    );
  }

  /** The name of the node that the session manager has chosen. */
  nameOf(kind: DefaultKind): string | undefined {
    const key = `default.${keyOf(kind)}`;
    try {
      return (JSON.parse(this.store().get(0, key) ?? '{}') as { name?: string }).name;
    } catch {
      // There is no session manager, or some client has put nonsense there.
      return undefined;
    }
  }

  configure(kind: DefaultKind, name: string | undefined): Promise<void> {
    return this.store().set(
      0,
      `default.configured.${keyOf(kind)}`,
      name === undefined ? null : JSON.stringify({ name }),
      'Spa:String:JSON',
    );
  }
}
