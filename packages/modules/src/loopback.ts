import {
  defineModule,
  openLoopback,
  type Loopback,
  type LoopbackEndOptions,
} from '@pipewire-ts/stream';
import { CHANNEL_ARGS, propsFrom } from './common/args.js';
import { END_ARGS, propsOfEnd, SIDES } from './common/ends.js';
import { positionsOf, rateOf, reportUpmix } from './common/format.js';

const ARGS = {
  ...END_ARGS,
  /** The whole delay from source to sink in seconds, with what the two devices add. */
  'target.delay.sec': {
    type: 'number',
    min: 0,
    max: 10,
    default: 0,
    description: 'The whole delay from source to sink, in seconds',
  },
} as const;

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
    const delay = args['target.delay.sec'];
    const defaults = {
      'node.description': args['node.name'] ?? instanceName,
      // The two devices add about three cycles, which have to fit into the delay.
      ...(delay > 0 && { 'node.latency': `${Math.max(1, Math.floor(delay * 16_000))}/48000` }),
    };
    const ends = SIDES.map((side) => propsOfEnd(args, instanceName, side, defaults));
    for (const props of ends) reportUpmix(props, reportError);
    const [capture, playback] = ends.map((props): LoopbackEndOptions => ({
      positions: positionsOf(props),
      props,
      waitForLink: false,
    }));
    const loopback = await openLoopback(core, {
      mixPositions: positionsOf(propsFrom(args, Object.keys(CHANNEL_ARGS))),
      rate: Math.max(...ends.map((props) => rateOf(props) ?? 0)) || undefined,
      ...{ capture, playback, delay, signal, timeout: Infinity },
    });
    own(loopback);
    if (delay > 0) keepTotalDelay(loopback, delay);
  },
});
