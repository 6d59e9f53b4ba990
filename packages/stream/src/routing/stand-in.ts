// Without a microphone that ranks above it, a session manager gives a capture the monitor of a sink.
import type { Core, Global, MetadataProxy, Props } from '@pipewire-ts/client';
import { configuredSource } from '@pipewire-ts/client/internal';
import { autoconnects } from '../host/adapter-ports.js';
import { defaultMetadata, globalsOf, isSink, isTrue } from '../host/target.js';

const isMicrophone = ({ props }: Global): boolean =>
  /^Audio\/(Source|Duplex)/.test(props['media.class'] ?? '');

/** Whether a capture with these props and this target asks the session manager for a microphone. */
export function wantsMicrophone(props: Props, target: Global | undefined): boolean {
  return autoconnects(props) && !(target ? isSink(target) : isTrue(props['stream.capture.sink']));
}

/** Whether such a capture has the monitor of `sink` though the user has not chosen that. */
export async function standsIn(core: Core, streamId: number, sink: Global): Promise<boolean> {
  const global = defaultMetadata(core);
  if (!global || !globalsOf(core, 'Node').some(isMicrophone)) return true;
  const store = await core.registry.bind(global.id, 'Metadata').catch(() => undefined);
  const chosen = store !== undefined && isChosen(store, streamId, sink);
  store?.close();
  return !chosen;
}

function isChosen(store: MetadataProxy, streamId: number, { id, props }: Global): boolean {
  const { 'node.name': name, 'object.serial': serial } = props;
  return (
    [name, `${name}.monitor`].includes(configuredSource(store) ?? '') ||
    [name, serial].includes(store.get(streamId, 'target.object') ?? '') ||
    store.get(streamId, 'target.node') === String(id)
  );
}

export function warnOfMonitor(sinkName: string): void {
  process.emitWarning(
    `The session manager has given the capture no microphone, so it records what ${JSON.stringify(sinkName)} plays. Listen for 'targetChange', or pass fallback: false or monitor: true.`,
    'PipeWireWarning',
  );
}
