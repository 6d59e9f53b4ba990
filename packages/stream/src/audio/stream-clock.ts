import type { AudioAdapter } from '@pipewire-ts/engine';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { cycleSeconds } from '../host/cycles.js';
import type { LifeCycle } from '../host/life-cycle.js';
import { checkSpeed } from './options.js';

/** Where a stream stands. Frames and seconds are the stream's, and count from its start. */
export interface StreamTime {
  /**
   * The seconds of the stream that the device has played or captured by now: the clock to show
   * video by. This clock never goes back, and it stands still while the stream does.
   */
  currentTime: number;
  /** The frames that had crossed the graph at `timestamp`. Flushed frames do not count. */
  position: number;
  /** When the last cycle began, in the milliseconds of `performance.now()`; NaN before the first. */
  timestamp: number;
  /** The frames that wait between your code and the graph. */
  queued: number;
  /** The seconds between the graph and the device, as the nodes on the way report them. */
  delay: number;
}

/** What a clock needs to know of the buffer between the user and the graph. */
export interface FrameCounts {
  readonly queuedFrames: number;
  /** For playback: all frames that the graph has been given. The device cannot have played more. */
  readonly playedFrames?: number;
  /** With a `targetFill`, the buffer sets the speed. */
  readonly buffer?: { targetFill?: number };
}

/** An audio stream's own time: how fast it passes, and how far it has come. */
export class StreamClock {
  #currentTime = 0;

  constructor(
    private readonly life: LifeCycle<AudioAdapter>,
    private readonly counts: FrameCounts = { queuedFrames: 0 },
  ) {}

  get speed(): number {
    return this.life.node.speed;
  }

  setSpeed(speed: number): void {
    this.life.checkOpen();
    checkSpeed(speed);
    if (this.counts.buffer?.targetFill)
      throw new PipeWireError(
        'ERR_UNSUPPORTED',
        'The option targetFill sets the speed. Open the stream with speed instead.',
      );
    if (!this.life.node.options.adjustable)
      throw new PipeWireError('ERR_UNSUPPORTED', 'setSpeed() needs the option speed, such as 1.');
    this.life.node.speed = speed;
  }

  getTime(): StreamTime {
    this.life.checkOpen();
    const adapter = this.life.node;
    const { timing, deviceDelay: delay } = adapter;
    const { direction, rate } = adapter.options;
    const age = (Number(process.hrtime.bigint()) - timing.nanoseconds) / 1e9;
    const timestamp = timing.nanoseconds > 0 ? performance.now() - 1000 * age : NaN;
    const ahead =
      direction === 'playback' ? age - delay : Math.min(age, cycleSeconds(adapter)) + delay;
    if (timing.nanoseconds > 0) {
      const estimate = timing.frames / rate + ahead * this.speed;
      const limit = (this.counts.playedFrames ?? Infinity) / rate;
      const stands = !adapter.flowing && limit === Infinity;
      if (!stands) this.#currentTime = Math.max(this.#currentTime, Math.min(estimate, limit));
    }
    const queued = this.counts.queuedFrames;
    return { currentTime: this.#currentTime, position: timing.frames, timestamp, queued, delay };
  }
}
