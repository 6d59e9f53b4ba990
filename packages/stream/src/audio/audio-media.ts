import type { Core, Global, PropsInit } from '@pipewire-ts/client';
import type { PlayerChoice } from '@pipewire-ts/client/internal';
import type { AudioAdapter } from '@pipewire-ts/engine';
import { isAtLeast } from '../host/daemon-release.js';
import { streamProps } from '../host/node-options.js';
import type { Media } from '../routing/media.js';
import { isSink, isStream } from '../routing/target.js';
import type { AudioOptions, MonitorOption } from './options.js';

const TARGET_KINDS = {
  playback: {
    name: 'playback',
    classes: /^(Audio\/(Sink|Duplex)|Stream\/Input\/Audio)/,
    device: 'sink',
  },
  capture: { name: 'capture', classes: /^(Audio\/|Stream\/Output\/Audio)/, device: 'source' },
} as const;

/** Describes an audio stream to its router. With `players`, the stream is a mix of applications. */
export function audioMedia(
  core: Core,
  adapter: AudioAdapter,
  options: Omit<AudioOptions, 'rate' | 'channels'> & MonitorOption,
  players?: PlayerChoice,
): Media {
  const { direction, rate, followsGraphRate } = adapter.options;
  const props = (target: Global | undefined): PropsInit => {
    const { latency, monitor, name, passive, volume } = options;
    const captures = direction === 'capture';
    const fromSink = captures && (target ? isSink(target) : monitor);
    const mixes = players !== undefined;
    const copies = mixes || (captures && target !== undefined && isStream(target));
    // Older daemons lose a player's start if a copy keeps the player running while it is being moved.
    const mayRunAlone = !copies || isAtLeast(core, '0.3.65');
    return {
      ...streamProps(core, adapter.side, 'Audio', name),
      // A stream that only listens in must not change the rate at which the user's device plays.
      'node.rate': passive || copies || followsGraphRate ? undefined : `1/${rate}`,
      'node.latency': latency && `${Math.max(1, Math.round(latency * rate))}/${rate}`,
      'node.want-driver': mayRunAlone,
      'node.always-process': (mixes && mayRunAlone) || undefined,
      'stream.capture.sink': fromSink || undefined,
      'state.restore-props': volume === undefined ? undefined : false,
    };
  };
  return { kind: TARGET_KINDS[direction], props, adapter, players };
}

/**
 * Describes a filter's stream, which has no `application.name`. Session managers keep volumes and
 * targets by that name, so all filters would share those of the application's own streams.
 */
export function filterMedia(...args: Parameters<typeof audioMedia>): Media {
  const media = audioMedia(...args);
  return {
    ...media,
    props: async (target) => ({ ...(await media.props(target)), 'application.name': undefined }),
  };
}
