import { EventEmitter } from 'node:events';
import type { Core, WaitOptions } from '@pipewire-ts/client';
import { Emitter, invalidArgument, liveSession } from '@pipewire-ts/client/internal';
import { frameBytesOf, RingAdapter } from '@pipewire-ts/engine';
import { StreamRing } from '@pipewire-ts/native-core/internal';
import { defaultRate, quantumLimit } from '../host/daemon-release.js';
import { relay } from '../host/events.js';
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
  /** From 1 to 64; as many as `positions`, or 2, by default. */
  channels?: number;
  /** The seconds to add to the one or two cycles that a loopback takes, at most 10; 0 by default. */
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
export class Loopback extends EventEmitter<LoopbackEvents> {
  readonly #events = new Emitter<LoopbackEvents>();
  #closed = false;

  /** @internal */
  constructor(
    /** The end that records. Use it to move, mute or watch that end. */
    readonly capture: AudioStream,
    /** The end that plays. Use it to move that end, or to set the volume. */
    readonly playback: AudioStream,
  ) {
    super();
    relay(this.#events, this, ['error', 'close']);
    for (const end of [capture, playback]) {
      end.on('error', (error) => this.#events.notify('error', error));
      end.on('close', () => void this.close());
    }
  }

  /** Whether the loopback has ended. */
  get closed(): boolean {
    return this.#closed;
  }

  /** Removes both ends. Idempotent. */
  async close(): Promise<void> {
    const wasOpen = !this.#closed;
    this.#closed = true;
    const closing = [this.capture.close(), this.playback.close()];
    if (wasOpen) this.#events.notify('close');
    await Promise.all(closing);
  }

  /** Calls `close`, for `await using`. */
  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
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
  const { name = 'loopback', positions, latency, delay = 0 } = options;
  checkSeconds('delay', delay === 0 ? undefined : delay, 10);
  const rate = defaultRate(core);
  // The global `crypto` loads on first use; importing node:crypto would slow every program's start.
  const group = `${name}-${crypto.randomUUID()}`;
  const ends = (['capture', 'playback'] as const).map((direction) => {
    const own = options[direction];
    const end = {
      name: `${direction === 'capture' ? 'input' : 'output'}.${name}`,
      description: name,
      channels: options.channels ?? (positions ?? own?.positions)?.length ?? 2,
      ...{ format: 'F32' as const, rate, positions, latency, ...own },
      // One driver for both ends keeps them in step, and the session manager links neither end to
      // the other.
      props: { 'node.group': group, 'node.link-group': group, 'node.virtual': true, ...own?.props },
    };
    return { end, setup: adapterOptions(direction, end) };
  });
  const [frameBytes, otherFrameBytes] = ends.map(({ setup }) => frameBytesOf(setup));
  if (frameBytes !== otherFrameBytes)
    throw invalidArgument('positions', 'as many at both ends', options.playback?.positions);

  const delayFrames = Math.round(delay * rate);
  const recorded = new StreamRing(
    'capture',
    frameBytes,
    2 * (delayFrames + 4 * quantumLimit(core)),
  );
  const rings = [recorded, new StreamRing(recorded, delayFrames)];
  const [capture, playback] = ends.map(
    ({ end, setup }, i) => new AudioParts(core, new RingAdapter(setup, rings[i]), end),
  );
  const loopback = new Loopback(new AudioStream(capture), new AudioStream(playback));
  let failure: Error | undefined;
  loopback.once('error', (error) => (failure = error));
  // One after the other, so that the first failure is the one reported.
  await playback.open(options);
  await capture.open(options).catch((error: Error) => Promise.reject(failure ?? error));
  return loopback;
}
