import { Emitter } from '@pipewire-ts/client/internal';
import type { PlaybackRing } from '@pipewire-ts/native-core/internal';
import type { Lifetime } from '../host/life-cycle.js';
import { Turns } from '../queue/turns.js';
import { PlaybackFill } from './playback-fill.js';
import { watchDropouts, type SampleBuffer } from './sample-buffer.js';
import type { SampleArrays, SampleFormat } from './samples.js';
import type { FrameCounts } from './stream-clock.js';

const NOTHING = new Uint8Array(0);

/** Feeds a playback's ring: writes in order, waits for room, drains and flushes. */
export class PlaybackQueue<Format extends SampleFormat>
  extends Emitter<{ underrun: [count: number]; skip: [frames: number] }>
  implements FrameCounts
{
  readonly #ring: PlaybackRing;
  readonly #turns: Turns;
  readonly #fill?: PlaybackFill;
  /** Whether `drain` has been called since the latest write. */
  #latestWrite = { endsSound: false };

  constructor(
    private readonly life: Lifetime,
    readonly buffer: SampleBuffer<Format, PlaybackRing>,
  ) {
    super();
    this.#ring = buffer.adapter.ring;
    this.#turns = new Turns(life, true);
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

  write(samples: SampleArrays[Format] | Uint8Array): Promise<void> {
    const { layout } = this.buffer;
    try {
      if (layout.isInterleaved(samples)) {
        const written = this.#writeAtOnce(samples);
        if (written !== undefined) return written;
      }
      return this.writeBytes(layout.toBytes(samples));
    } catch (error) {
      return Promise.reject(error as Error);
    }
  }

  /** Resolves once the ring has all of these whole frames, and holds no more than the buffer's size. */
  writeBytes(bytes: Uint8Array): Promise<void> {
    return this.#writeAtOnce(bytes) ?? this.#writeInTurn(bytes);
  }

  drain(): Promise<void> {
    // A write that waits for room must not hold the news back, or the end could count as an underrun.
    this.#latestWrite.endsSound = true;
    this.#turns.advance();
    return this.#turns.take(() => {
      this.#ring.end.drain();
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
    this.#ring.end.flush();
    this.#fill?.endSound(written);
    this.buffer.adapter.nudge();
    this.#turns.callOff();
    return this.life.until(() => this.#ring.status().consumed >= written);
  }

  /** The usual write: one native call. Undefined if that cannot take all of the samples. */
  #writeAtOnce(samples: ArrayBufferView): Promise<void> | undefined {
    if (!this.#turns.idle || this.#fill !== undefined || this.life.endReason !== undefined) return;
    const queued = this.#ring.end.offer(samples);
    if (queued < 0) return;
    return queued <= this.buffer.frames ? Promise.resolve() : this.#writeInTurn(NOTHING);
  }

  #writeInTurn(bytes: Uint8Array): Promise<void> {
    const { frames, layout } = this.buffer;
    const { end } = this.#ring;
    const write = (this.#latestWrite = { endsSound: false });
    let rest = bytes;
    const step = (): boolean => {
      if (rest.length > 0)
        rest = rest.subarray((this.#fill ?? end).write(rest) * layout.frameBytes);
      if (rest.length === 0 && write.endsSound) end.drain();
      if (rest.length === 0 && end.queued() <= frames) return true;
      end.awaitRoom(frames >> 1);
      // A cycle may have passed before that, and the next may never come.
      return end.queued() <= frames >> 1 && step();
    };
    return this.#turns.take(() => step);
  }
}
