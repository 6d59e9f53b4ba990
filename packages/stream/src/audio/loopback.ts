import type { Core, WaitOptions } from '@pipewire-ts/client';
import { invalidArgument, liveSession } from '@pipewire-ts/client/internal';
import { copying, StreamGroup, type AdapterOptions, type GroupAdapter } from '@pipewire-ts/engine';
import { PipeWireError, type ChannelPosition } from '@pipewire-ts/spa-pod';
import { groupProps, groupSetup, NEVER_DRIVES } from '../group/group-setup.js';
import { defaultRate } from '../host/daemon-release.js';
import { Face } from '../host/events.js';
import { isClosure } from '../host/life-cycle.js';
import { checkNodeOptions, checkSeconds } from '../host/node-options.js';
import { AudioParts } from './audio-parts.js';
import { AudioStream } from './audio-stream.js';
import { adapterOptions, type AudioOptions, type MonitorOption } from './options.js';

/**
 * The options of one end of a loopback. With the prop `media.class` set to `'Audio/Sink'` on the
 * capturing end, or `'Audio/Source'` on the playing one, that end is a virtual device.
 */
export type LoopbackEndOptions = Pick<
  AudioOptions,
  | 'target'
  | 'autoconnect'
  | 'fallback'
  | 'passive'
  | 'waitForLink'
  | 'name'
  | 'description'
  | 'positions'
  | 'volume'
  | 'props'
>;

/** The options of {@link openLoopback}. */
export interface LoopbackOptions extends WaitOptions, Pick<AudioOptions, 'positions' | 'latency'> {
  /** The ends are named `input.NAME` and `output.NAME`; `'loopback'` by default. */
  name?: string;
  /**
   * From 1 to 64; as many as `positions`, or 2, by default. If only one end has `positions`, and those
   * are not two, the other end has them too.
   */
  channels?: number;
  /**
   * A layout that both ends are mixed to and from. Without it, the capturing end's channels go to the
   * playing end's in order, so that spare channels are dropped and missing ones are silent.
   */
  mixPositions?: readonly ChannelPosition[];
  /** A rate in Hz that both ends resample to and from. By default nothing is resampled. */
  rate?: number;
  /** The seconds by which the sound is played late, at most 10. By default it is played in the same cycle. */
  delay?: number;
  /** Where to record; the default source by default. */
  capture?: LoopbackEndOptions & MonitorOption;
  /** Where to play; the default sink by default. */
  playback?: LoopbackEndOptions;
}

/** The events of a {@link Loopback}. */
export interface LoopbackEvents {
  /** An error of either end. This event needs no listener. */
  error: [error: Error];
  /** The loopback has ended, by `close()` or because one of its ends has. Emitted once. */
  close: [];
}

/** Plays what it records, on the data thread alone. A loopback closes when either of its ends does. */
export class Loopback extends Face<LoopbackEvents> {
  readonly #setDelay: (seconds: number) => void;
  #closed = false;

  /** @internal */
  constructor(
    /** The end that records. Use it to move, mute or watch that end. */
    readonly capture: AudioStream,
    /** The end that plays. Use it to move that end, or to set the volume. */
    readonly playback: AudioStream,
    setDelay: (seconds: number) => void,
  ) {
    super();
    this.#setDelay = setDelay;
    for (const end of [capture, playback]) {
      end.on('error', (error) => this.notify('error', error));
      end.on('close', () => void this.close());
    }
  }

  /** Whether the loopback has ended. */
  get closed(): boolean {
    return this.#closed;
  }

  /**
   * Changes the delay from the next cycle on, by skipping sound or by inserting silence.
   * @param seconds - From 0 to the `delay` that the loopback was opened with.
   */
  setDelay(seconds: number): void {
    if (this.#closed) throw new PipeWireError('ERR_CLOSED', 'The loopback was closed.');
    this.#setDelay(seconds);
  }

  /** Removes both ends. Idempotent. */
  async close(): Promise<void> {
    const wasOpen = !this.#closed;
    this.#closed = true;
    const closing = [this.capture.close(), this.playback.close()];
    if (wasOpen) this.notify('close');
    await Promise.all(closing);
  }

  /** Calls `close`, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

/** Checks the options, and gives those of the capturing and of the playing end. */
function describeEnds(
  options: LoopbackOptions,
  rate: number,
): { end: AudioOptions; adapter: AdapterOptions }[] {
  const { name = 'loopback', positions, mixPositions, latency, capture, playback } = options;
  const shared = groupProps(name);
  // Ends on different drivers would have different cycles, so one end's group holds for both.
  const group =
    playback?.props?.['node.group'] ?? capture?.props?.['node.group'] ?? shared['node.group'];
  return (['capture', 'playback'] as const).map((direction) => {
    const own = options[direction];
    // Stereo opposite another number of channels would drop some, or leave one side silent.
    const opposite = (direction === 'capture' ? playback : capture)?.positions;
    const borrowed =
      options.channels === undefined && opposite?.length !== 2 ? opposite : undefined;
    const layout = own?.positions ?? positions ?? mixPositions ?? borrowed;
    const end = {
      name: `${direction === 'capture' ? 'input' : 'output'}.${name}`,
      description: name,
      ...{ format: 'F32' as const, latency, ...own, rate, positions: layout },
      channels: options.channels ?? layout?.length ?? 2,
      props: { ...shared, ...own?.props, ...NEVER_DRIVES, 'node.group': group },
    };
    const adapter = adapterOptions(direction, end);
    if (!mixPositions) return { end, adapter };
    const mixed = adapterOptions(direction, {
      ...end,
      positions: mixPositions,
      channels: mixPositions.length,
    });
    return { end, adapter: { ...mixed, portPositions: adapter.positions } };
  });
}

/**
 * Connects any source, monitor or application to any sink, and resolves once both ends are linked.
 * @throws `ERR_INVALID_ARGUMENT` for a wrong option, or `ERR_NOT_FOUND` for a wrong target.
 * @example
 * ```ts
 * const loopback = await openLoopback(core, { playback: { target: 'headphones' }, latency: 0.01 });
 * await loopback.playback.setVolume(0.5);
 * ```
 */
export async function openLoopback(core: Core, options: LoopbackOptions = {}): Promise<Loopback> {
  liveSession(core);
  checkNodeOptions(options);
  const { delay = 0 } = options;
  checkSeconds('delay', delay === 0 ? undefined : delay, 10);
  // A delay is counted in frames, so their rate must not change.
  const setup = groupSetup(core, options.rate ?? (delay > 0 ? defaultRate(core) : undefined));
  const rate = setup.rate ?? setup.graph.rate;
  const ends = describeEnds(options, rate);
  const planes = Math.max(...ends.map(({ adapter }) => adapter.positions.length));
  const group = new StreamGroup(
    { ...setup, longestDelay: Math.round(delay * rate) },
    copying(planes),
  );
  const [capture, playback] = ends.map(({ end, adapter }): AudioParts<GroupAdapter> => {
    const slots = adapter.positions.map((_, channel) => channel);
    return new AudioParts(core, group.add(adapter, slots), end);
  });
  const setDelay = (seconds: number): void => {
    if (typeof seconds !== 'number' || !(seconds >= 0 && seconds <= delay))
      throw invalidArgument(
        'The delay',
        `from 0 to the ${delay} seconds given at opening`,
        seconds,
      );
    playback.adapter.setDelay(Math.round(seconds * rate));
  };
  setDelay(delay);
  const loopback = new Loopback(new AudioStream(capture), new AudioStream(playback), setDelay);
  // One after the other, so that the first failure is the one reported.
  await playback.open(options);
  await capture.open(options).catch((error: Error) => {
    // The capturing end is closed because the playing end has failed, or the other way round.
    throw (isClosure(error) && playback.life.endReason) || error;
  });
  return loopback;
}
