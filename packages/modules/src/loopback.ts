import type { Props } from '@pipewire-ts/client';
import {
  defineModule,
  openLoopback,
  type CheckedArgs,
  type Loopback,
  type LoopbackEndOptions,
} from '@pipewire-ts/stream';
import { CHANNEL_ARGS, NODE_ARGS, propsFrom, RATE_ARG, RESAMPLE_ARGS } from './common/args.js';
import { positionsOf, rateOf, reportUpmix } from './common/format.js';

const ARGS = {
  ...NODE_ARGS,
  ...CHANNEL_ARGS,
  ...RATE_ARG,
  ...RESAMPLE_ARGS,
  /** The whole delay from source to sink in seconds, with what the two devices add. */
  'target.delay.sec': {
    type: 'number',
    min: 0,
    max: 10,
    default: 0,
    description: 'The whole delay from source to sink, in seconds',
  },
  /** Properties of the end that records. */
  'capture.props': {
    type: 'props',
    default: {},
    description: 'Properties of the end that records',
  },
  /** Properties of the end that plays. */
  'playback.props': { type: 'props', default: {}, description: 'Properties of the end that plays' },
} as const;

const SHARED_PROPS = Object.keys({ ...NODE_ARGS, ...CHANNEL_ARGS, ...RATE_ARG, ...RESAMPLE_ARGS });

function propsOfEnd(
  args: CheckedArgs<typeof ARGS>,
  instanceName: string,
  side: 'capture' | 'playback',
): Props {
  const { 'node.name': name = instanceName, 'target.delay.sec': delay } = args;
  const word = side === 'capture' ? 'input' : 'output';
  const own = args[`${side}.props`];
  const shared = propsFrom(args, SHARED_PROPS);
  // An end that names its own channels takes none of the shared ones, which might contradict them.
  if (Object.keys(CHANNEL_ARGS).some((key) => key in own))
    for (const key of Object.keys(CHANNEL_ARGS)) delete shared[key];
  const props: Props = {
    'node.group': instanceName,
    'node.link-group': instanceName,
    'node.description': name,
    // The two devices add about three cycles, which have to fit into the delay.
    ...(delay > 0 && { 'node.latency': `${Math.max(1, Math.floor(delay * 16_000))}/48000` }),
    ...shared,
    // The ends have to share one driver, so the group that one end asks for holds for both.
    ...propsFrom(args['capture.props'], ['node.group']),
    'node.name': `${word}.${name}`,
    ...own,
  };
  return { 'media.name': `${props['node.description']} ${word}`, ...props };
}

/** Has the loopback add only the part of `total` seconds that its devices do not. */
function keepTotalDelay(loopback: Loopback, total: number): void {
  const ends = [loopback.capture, loopback.playback];
  const update = (): void => {
    if (loopback.closed) return;
    const devices = ends.reduce((sum, end) => sum + end.getTime().delay, 0);
    loopback.setDelay(Math.min(Math.max(total - devices, 0), total));
  };
  for (const end of ends) end.on('delayChange', update);
  update();
}

/**
 * Plays what it records, on the data thread. Either end can be a virtual device, and the ends can
 * have different channels.
 * @example
 * ```ts
 * // A sink whose stereo comes out of the rear speakers.
 * await loadModule(core, loopback, {
 *   'capture.props': { 'media.class': 'Audio/Sink', 'audio.position': ['FL', 'FR'] },
 *   'playback.props': { 'audio.position': ['RL', 'RR'], 'stream.dont-remix': true },
 * });
 * ```
 */
export default defineModule({
  name: 'loopback',
  description: 'Plays what it records, or makes a virtual sink or source',
  args: ARGS,
  async load({ core, args, instanceName, signal, own, reportError }) {
    const ends = (['capture', 'playback'] as const).map((side) =>
      propsOfEnd(args, instanceName, side),
    );
    for (const props of ends) reportUpmix(props, reportError);
    const [capture, playback] = ends.map((props): LoopbackEndOptions => ({
      positions: positionsOf(props),
      props,
      waitForLink: false,
    }));
    const delay = args['target.delay.sec'];
    const loopback = await openLoopback(core, {
      mixPositions: positionsOf(propsFrom(args, Object.keys(CHANNEL_ARGS))),
      rate: Math.max(...ends.map((props) => rateOf(props) ?? 0)) || undefined,
      ...{ capture, playback, delay, signal, timeout: Infinity },
    });
    own(loopback);
    if (delay > 0) keepTotalDelay(loopback, delay);
  },
});
