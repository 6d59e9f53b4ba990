import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { MetadataProxy } from '../proxies/metadata.js';
import { invalidArgument } from '../errors.js';
import type { Global } from '../registry.js';
import type { GraphNode } from './node.js';

const KEYS = { sink: 'audio.sink', source: 'audio.source', videoSource: 'video.source' };

/** A virtual sink and its source often share a name. */
const CLASSES = { sink: /Sink|Duplex/, source: /Source|Duplex/, videoSource: /^Video/ };

/** What a default device is for. */
export type DefaultKind = keyof typeof KEYS;

export const DEFAULT_KINDS = Object.keys(KEYS) as DefaultKind[];

function keyOf(kind: DefaultKind): string {
  if (!Object.hasOwn(KEYS, kind))
    throw invalidArgument('kind', `one of ${DEFAULT_KINDS.join(', ')}`, kind);
  return KEYS[kind];
}

function readName(store: MetadataProxy | undefined, key: string): string | undefined {
  try {
    const value = store?.closed === false ? store.get(0, key) : undefined;
    return (JSON.parse(value ?? '{}') as { name?: string }).name;
  } catch {
    // Some client has put nonsense there.
    return undefined;
  }
}

/** The name that the user has chosen for the default source. */
export const configuredSource = (store: MetadataProxy | undefined): string | undefined =>
  readName(store, `default.configured.${KEYS.source}`);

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
    return readName(this.metadata, `default.${keyOf(kind)}`);
  }

  /** Without a microphone, a session manager names a sink as the source. Only a user may mean that. */
  find(kind: DefaultKind, nodes: Iterable<GraphNode>): GraphNode | undefined {
    const name = this.nameOf(kind);
    const named = [...nodes].filter((node) => node.name === name);
    const fitting = named.find(({ mediaClass = '' }) => CLASSES[kind].test(mediaClass));
    if (fitting || kind !== 'source') return fitting ?? named[0];
    const chosen = configuredSource(this.metadata);
    return chosen === name || chosen === `${name}.monitor` ? named[0] : undefined;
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

/** A further sentence for a node that the session manager has not accepted, if the cause shows. */
export function whyNotDefault(kind: DefaultKind, node: GraphNode): string {
  const { mediaClass = 'none' } = node;
  if (node.proxy.closed) return '. The node has gone';
  const fits = CLASSES[kind].test(mediaClass) || (kind === 'source' && mediaClass === 'Audio/Sink');
  if (!fits) return `. Its media class is ${mediaClass}`;
  return node.ports.length === 0 ? '. It has no ports' : '';
}

/**
 * Asks the session manager to link a stream to `target`, or else to the default device. WirePlumber
 * 0.4.8 reads only the older key. In both, -1 overrides the target that the stream itself asked for.
 */
export async function moveStream(
  store: MetadataProxy,
  streamId: number,
  target: Pick<Global, 'id' | 'props'> | undefined,
): Promise<void> {
  await Promise.all([
    store.set(streamId, 'target.object', target?.props['object.serial'] ?? '-1', 'Spa:Id'),
    store.set(streamId, 'target.node', String(target?.id ?? -1), 'Spa:Id'),
  ]);
}
