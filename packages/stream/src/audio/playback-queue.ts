import { Emitter } from '@pipewire-ts/client/internal';
import type { StreamRing } from '@pipewire-ts/native-core/internal';
import type { Lifetime } from '../host/life-cycle.js';
import { Turns } from '../queue/turns.js';
import { PlaybackFill } from './playback-fill.js';
import { watchDropouts, type SampleBuffer } from './sample-buffer.js';
import type { SampleArrays, SampleFormat } from './samples.js';
import type { FrameCounts } from './stream-clock.js';

/** Feeds a playback's ring: writes in order, waits for room, drains and flushes. */
export class PlaybackQueue<Format extends SampleFormat>
  extends Emitter<{ underrun: [count: number]; skip: [frames: number] }>
  implements FrameCounts
{
  readonly #ring: StreamRing;
  readonly #turns: Turns;
  readonly #fill?: PlaybackFill;
  #refillTimer?: NodeJS.Timeout;
  /** Whether `drain` has been called since the latest write. */
  #latestWrite = { endsSound: false };

  constructor(
    private readonly life: Lifetime,
    readonly buffer: SampleBuffer<Format>,
  ) {
    super();
    this.#ring = buffer.adapter.ring;
    this.#turns = new Turns(life);
    // Not within the write that skips: a listener that wakes the stream would repeat that write.
    const onSkip = (frames: number): void => queueMicrotask(() => this.notify('skip', frames));
    if (buffer.targetFill) this.#fill = new PlaybackFill(buffer, buffer.targetFill, onSkip);
    watchDropouts(buffer.adapter, (count) => this.notify('underrun', count));
  }

  get underruns(): number {
    return this.#ring.status().dropouts;
  }

  get queuedFrames(): number {
    const { written, consumed } = this.#ring.status();
    return written - consumed;
  }

  get playedFrames(): number {
    const { consumed, flushed } = this.#ring.status();
    return consumed - flushed;
  }

  /** The frames that have played or will play. */
  get keptFrames(): number {
    const { written, flushed } = this.#ring.status();
    return written - flushed;
  }

  async write(samples: SampleArrays[Format] | Uint8Array): Promise<void> {
    await this.writeBytes(this.buffer.layout.toBytes(samples));
  }

  /** Resolves once the ring has all of these whole frames, and holds no more than the buffer's size. */
  writeBytes(bytes: Uint8Array): Promise<void> {
    const { frames, layout } = this.buffer;
    const write = (this.#latestWrite = { endsSound: false });
    let rest = bytes;
    return this.#turns.take(() => () => {
      const taken =
        rest.length > 0 ? (this.#fill ?? this.#ring).write(rest) * layout.frameBytes : 0;
      if (taken > 0) rest = rest.subarray(taken);
      if (rest.length === 0 && write.endsSound) this.#ring.drain();
      const queued = this.queuedFrames;
      if (rest.length === 0 && queued <= frames) return true;
      this.#awaitRoom(queued);
      return false;
    });
  }

  drain(): Promise<void> {
    // A write that waits for room must not hold the news back, or the end could count as an underrun.
    this.#latestWrite.endsSound = true;
    this.life.wake();
    return this.#turns.take(() => {
      this.#ring.drain();
      this.#fill?.endSound();
      return () => {
        const { drained, written } = this.#ring.status();
        return drained === written;
      };
    });
  }

  /** Calls off the waiting writes at once, and resolves when the data thread has emptied the ring. */
  flush(): Promise<void> {
    const { written } = this.#ring.status();
    this.#ring.flush();
    this.#fill?.endSound(written);
    this.buffer.adapter.nudge();
    this.#turns.callOff();
    return this.life.until(() => this.#ring.status().consumed >= written);
  }

  /**
   * Sets a timer for when half of the buffer should be left. Waking this thread costs the data
   * thread more than a cycle's work, so a wake-up at a quarter of the buffer is only the fallback.
   */
  #awaitRoom(queued: number): void {
    const { adapter, frames } = this.buffer;
    this.#ring.wakeAt(frames >> 2);
    clearTimeout(this.#refillTimer);
    if (!adapter.flowing) return;
    const delay = (1000 * (queued - frames / 2)) / adapter.options.rate / adapter.speed;
    this.#refillTimer = setTimeout(() => this.life.wake(), delay).unref();
  }
}
