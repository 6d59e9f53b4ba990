// The properties and channels of the module's four streams.
import type { Props } from '@pipewire-ts/client';
import type { ChannelPosition } from '@pipewire-ts/spa-pod';
import { CHANNEL_ARGS, propsFrom, RESAMPLE_ARGS } from '../common/args.js';
import { positionsOf, withoutWrongCount } from '../common/format.js';
import type { Args } from './args.js';

export type Role = 'capture' | 'source' | 'sink' | 'playback';

export interface StreamSetup {
  props: Props;
  positions: ChannelPosition[];
}

const CHANNEL_KEYS = Object.keys(CHANNEL_ARGS);
const SHARED_KEYS = [
  'node.link-group',
  'node.virtual',
  'node.latency',
  ...Object.keys(RESAMPLE_ARGS),
];

const DEFAULTS: Record<Role | 'monitor', Props> = {
  capture: { 'node.passive': 'true' },
  source: { 'media.class': 'Audio/Source' },
  sink: { 'media.class': 'Audio/Sink' },
  playback: { 'node.passive': 'true' },
  monitor: { 'node.passive': 'true', 'stream.monitor': 'true', 'stream.capture.sink': 'true' },
};

/** `defaults` are props that all four streams have, unless the arguments say otherwise. */
export function describeStreams(
  args: Args,
  instanceName: string,
  defaults: Props,
  warn: (error: Error) => void,
): Record<Role, StreamSetup> {
  // The streams have to share one driver, so the group that one of them asks for holds for all.
  const group = (['capture', 'source', 'sink', 'playback'] as const)
    .map((role) => args[`${role}.props`]['node.group'])
    .find(Boolean);
  const describe = (role: Role, usual: ChannelPosition[] = ['FL', 'FR']): StreamSetup => {
    const own = args[`${role}.props`];
    const title = `Echo-Cancel ${role[0].toUpperCase()}${role.slice(1)}`;
    const given = {
      ...{ 'node.name': `echo-cancel-${role}`, 'node.description': title, 'media.name': title },
      ...{ 'node.link-group': instanceName, 'resample.prefill': 'true' },
      ...DEFAULTS[role === 'sink' && args['monitor.mode'] ? 'monitor' : role],
      ...defaults,
      ...propsFrom(args, SHARED_KEYS),
      // A stream that names its own channels takes none of the shared ones, which might contradict them.
      ...(CHANNEL_KEYS.some((key) => key in own) ? {} : propsFrom(args, CHANNEL_KEYS)),
      ...own,
      'node.group': group ?? args['node.group'] ?? instanceName,
    };
    const props = withoutWrongCount(given, warn);
    return { props, positions: positionsOf(props) ?? usual };
  };
  const sink = describe('sink');
  const playback = describe('playback', sink.positions);
  // The playback passes the sink's channels on one by one, so it needs as many.
  if (playback.positions.length !== sink.positions.length) {
    playback.positions = sink.positions;
    for (const key of CHANNEL_KEYS) delete playback.props[key];
  }
  return { capture: describe('capture'), source: describe('source'), sink, playback };
}
