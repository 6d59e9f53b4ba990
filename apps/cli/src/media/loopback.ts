import { once } from 'node:events';
import { openLoopback, type LoopbackEndOptions } from '@pipewire-ts/stream';
import { interruption } from '../interrupt.js';
import { parseStreamProps } from '../props.js';
import { withCore, type RemoteFlags } from '../with-core.js';
import { parseChannelMap } from './channel-map.js';

export interface LoopbackFlags extends RemoteFlags {
  name?: string;
  group?: string;
  channels?: number;
  channelMap?: string;
  /** In milliseconds. */
  latency?: number;
  delay?: number;
  capture?: string;
  captureProps?: string[];
  playback?: string;
  playbackProps?: string[];
}

export async function loopback(flags: LoopbackFlags): Promise<void> {
  const end = (side: 'capture' | 'playback'): LoopbackEndOptions => {
    const props = parseStreamProps(`--${side}-props`, flags[`${side}Props`]);
    const map = props['audio.position'] ?? flags.channelMap;
    return {
      target: flags[side],
      positions: map === undefined ? undefined : parseChannelMap(map),
      props: { ...(flags.group && { 'node.group': flags.group }), ...props },
    };
  };
  const [capture, playback] = [end('capture'), end('playback')];
  await withCore(flags, async (core) => {
    const running = await openLoopback(core, {
      name: flags.name ?? `pwts-loopback-${process.pid}`,
      channels: flags.channels ?? (capture.positions ?? playback.positions)?.length,
      latency: flags.latency ? flags.latency / 1000 : undefined,
      delay: flags.delay,
      capture,
      playback,
    });
    interruption().addEventListener('abort', () => void running.close());
    await once(running, 'close');
  });
}
