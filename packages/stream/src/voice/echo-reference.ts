// The node that records what the speakers play, for a capture that removes their echo.
import type { Core } from '@pipewire-ts/client';
import { SideAdapter, type WorkerLoop } from '@pipewire-ts/engine';
import type { PipeWireError } from '@pipewire-ts/spa-pod';
import { audioMedia } from '../audio/audio-media.js';
import { AudioParts } from '../audio/audio-parts.js';
import { candidatesFor, type TargetKind } from '../routing/target.js';

export const REFERENCE_POSITIONS = ['FL', 'FR'] as const;
export const SPEAKERS: TargetKind = { name: 'speakers', classes: /^Audio\/Sink/, device: 'source' };

/** How long opening waits for the speakers' sound. A capture works without it. */
const PATIENCE_MS = 2000;

const REFERENCE_PROPS = {
  // Mixers and indicators list only the exact class Stream/Input/Audio. Session managers also keep
  // volumes and targets by class, so those of the application's captures stay apart from this node.
  'media.class': 'Stream/Input/Audio/Internal',
  'state.restore-props': false,
  'state.restore-target': false,
  'stream.monitor': true,
  'node.virtual': true,
  'node.want-driver': false,
};

const hasSpeakers = (core: Core): boolean => candidatesFor(core, SPEAKERS).length > 0;

/**
 * Builds the node, which pauses and ends with the capture. It is passive only if the capture is: a
 * sink that restarted for each sound would have a new delay each time, and its start would be missed.
 */
export function referenceParts(
  capture: AudioParts,
  speakers: string | number | undefined,
  loop: WorkerLoop | undefined,
): AudioParts {
  const { core } = capture.life;
  const adapter = new SideAdapter(capture.adapter, REFERENCE_POSITIONS, loop);
  const options = { target: speakers, monitor: true, waitForLink: false };
  const media = audioMedia(core, adapter, options);
  const reference = new AudioParts(core, adapter, options, {
    ...media,
    kind: SPEAKERS,
    ignoresConfiguration: true,
    async props(target) {
      const { props } = capture.router;
      const name = `${props['node.name']}.echo-reference`;
      return {
        ...(await media.props(target)),
        ...REFERENCE_PROPS,
        ...{ 'node.name': name, 'media.name': name },
        ...{ 'node.group': props['node.group'], 'node.passive': props['node.passive'] },
      };
    },
  });
  capture.flow.follower = reference.flow;
  capture.adapter.once('closing', () => void reference.life.close());
  reference.life.tolerate(() => true);
  let hasFlowed = false;
  adapter.on('update', () => (hasFlowed ||= adapter.flowing));
  reference.life.on('error', (error) => {
    // The warning that there is no link yet can come just while the node moves to other speakers.
    const isMoving = hasFlowed && (error as PipeWireError).code === 'ERR_NOT_FOUND';
    if (reference.life.closed) capture.life.fail(error);
    else if (hasSpeakers(core) && !isMoving) capture.life.notify('error', error);
  });
  return reference;
}

/** Resolves once the speakers' sound comes, so that the first thing played is removed too. */
export async function untilHeard({ life, adapter }: AudioParts): Promise<void> {
  let patient = true;
  const timer = setTimeout(() => ((patient = false), life.wake()), PATIENCE_MS);
  try {
    await life.until(() => adapter.flowing || !patient || !hasSpeakers(life.core));
  } finally {
    clearTimeout(timer);
  }
}
