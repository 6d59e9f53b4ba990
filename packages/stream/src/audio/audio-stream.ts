import type { EventEmitter } from 'node:events';
import type { ChannelPosition } from '@pipewire-ts/spa-pod';
import { relay } from '../host/events.js';
import { RoutedStream, type RoutedStreamEvents } from '../host/routed-stream.js';
import { watchStandIn } from '../routing/stand-in.js';
import type { AudioParts } from './audio-parts.js';
import { watchDelay } from './delay-watch.js';
import { StreamClock, type FrameCounts, type StreamTime } from './stream-clock.js';
import type { VolumeControl } from './volume-control.js';

/** The events of every audio stream. */
export interface AudioStreamEvents extends RoutedStreamEvents {
  /** The volume or the mute switch has changed, here or in a mixer. */
  volume: [];
  /** The `delay` of `getTime()` has changed, as the stream has moved or the graph's cycle has changed. */
  delayChange: [seconds: number];
}

/** What all audio streams have in common. */
export class AudioStream<
  Events extends AudioStreamEvents & Record<keyof Events, unknown[]> = AudioStreamEvents,
> extends RoutedStream<Events> {
  /** The stream's sample rate in Hz, whatever rate the graph runs at. */
  readonly rate: number;
  /** The number of the stream's channels, whatever number its device has. */
  readonly channels: number;
  /** Each channel's position, such as `'FL'`, in the order of the samples. */
  readonly positions: readonly ChannelPosition[];
  readonly #volume: VolumeControl;
  readonly #clock: StreamClock;

  /** @internal */
  constructor(parts: AudioParts, counts?: FrameCounts) {
    super(parts);
    const { adapter, life, router, volume } = parts;
    ({ rate: this.rate, positions: this.positions } = adapter.options);
    this.channels = this.positions.length;
    this.#volume = volume;
    this.#clock = new StreamClock(life, counts);
    relay(volume, this, ['volume']);
    relay(
      watchDelay(adapter, () => (this as EventEmitter).listenerCount('delayChange') > 0),
      this,
      ['delayChange'],
    );
    watchStandIn(life, router, () => (this as EventEmitter).listenerCount('targetChange') > 0);
  }

  /** The loudest channel, on the scale of wpctl and desktop mixers: 1 is 100%. The gain is its cube. */
  get volume(): number {
    return Math.max(...this.channelVolumes);
  }

  /** Each channel's volume, on the scale of `volume`. */
  get channelVolumes(): number[] {
    return this.#volume.channelVolumes;
  }

  /** Whether the stream is muted, by `setMuted` or in a mixer. */
  get muted(): boolean {
    return this.#volume.muted;
  }

  /**
   * Changes the volume over 10 ms, so that it does not click. Resolves once mixers can see the
   * change.
   * @param volume - From 0 to 2, on the scale of `volume`: one number for all channels, or one for
   * each.
   */
  setVolume(volume: number | readonly number[]): Promise<void> {
    return this.#volume.setVolume(volume);
  }

  /** Mutes or unmutes the stream, and keeps its volume. Resolves once mixers can see the change. */
  setMuted(muted: boolean): Promise<void> {
    return this.#volume.setMuted(muted);
  }

  /** How fast the stream runs against its `rate`; 1 unless `speed`, `setSpeed` or `targetFill` changes that. */
  get speed(): number {
    return this.#clock.speed;
  }

  /**
   * Changes the stream's pace from the next cycle on, so that it can follow another clock.
   * @param speed - From 0.5 to 2. At 1.0001, 100 ppm more of the stream's frames pass in each second.
   * @throws `ERR_UNSUPPORTED` unless the stream was opened with the option `speed`.
   */
  setSpeed(speed: number): void {
    this.#clock.setSpeed(speed);
  }

  /** Where the stream stands now, as for lip sync. Throws once the stream has ended. */
  getTime(): StreamTime {
    return this.#clock.getTime();
  }
}
