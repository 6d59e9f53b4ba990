// If no microphone outranks a sink, a session manager gives a capture the monitor of that sink.
import type { Core, Global, MetadataProxy, Props } from '@pipewire-ts/client';
import { configuredSource } from '@pipewire-ts/client/internal';
import type { StreamNode } from '@pipewire-ts/engine';
import { spellOutControls } from '@pipewire-ts/spa-pod/internal';
import { autoconnects } from '../host/adapter-ports.js';
import type { LifeCycle } from '../host/life-cycle.js';
import type { Router } from './router.js';
import { defaultMetadata, globalsOf, isSink, isTrue } from './target.js';

/**
 * Tells the user when a sink's monitor stands in for the microphone that a capture wants: by
 * 'targetChange' if `isHeard` says that this event has a listener, and otherwise by a warning.
 */
export function watchStandIn(
  life: LifeCycle<StreamNode>,
  router: Router,
  isHeard: () => boolean,
): void {
  if (life.node.side !== 'input') return;
  const warn = (): void => warnOfMonitor(router.peer!.name);
  const announce = (): void => (isHeard() ? router.announcePeer() : warn());
  const ifStandIn = async (tell: () => void): Promise<void> => {
    const peer = life.core.registry.globals.get(router.peer?.id ?? -1);
    if (life.closed || !peer || !isSink(peer)) return;
    if (!wantsMicrophone(router.props, router.target)) return;
    const unchosen = await standsIn(life.core, life.id, peer);
    if (unchosen && !life.closed && router.peer?.id === peer.id) tell();
  };
  // Ahead of the user's listeners, as one that was added with `once` is gone afterwards.
  router.prependListener('targetChange', () => void (isHeard() || ifStandIn(warn)));
  // The first peer is announced only once the caller has had the chance to listen.
  life.once('opened', () => setImmediate(() => void ifStandIn(announce)));
}

const isMicrophone = ({ props }: Global): boolean =>
  /^Audio\/(Source|Duplex)/.test(props['media.class'] ?? '');

/** Whether a capture with these props and this target asks the session manager for a microphone. */
function wantsMicrophone(props: Props, target: Global | undefined): boolean {
  return autoconnects(props) && !(target ? isSink(target) : isTrue(props['stream.capture.sink']));
}

/** Whether a capture that is linked to the monitor of `sink` got there without the user's choice. */
async function standsIn(core: Core, streamId: number, sink: Global): Promise<boolean> {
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

function warnOfMonitor(sinkName: string): void {
  process.emitWarning(
    `The session manager has given the capture no microphone, so it records what ${spellOutControls(JSON.stringify(sinkName))} plays. Listen for 'targetChange', or pass fallback: false or monitor: true. For a module, set target.object or stream.capture.sink.`,
    'PipeWireWarning',
  );
}
