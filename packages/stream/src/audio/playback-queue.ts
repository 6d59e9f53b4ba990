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
  /** Whether a write may go straight into the ring: nothing waits, and the samples need no care. */
  #direct = false;
  /** Resolves a write that the ring has taken whole, while that is the only call that waits. */
  #parked?: (later?: Promise<void>) => void;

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
    buffer.adapter.once('closing', () => (this.#direct = false));
    this.#reconsider();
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

  /** The usual write is one native call, and few functions: all of them are cold after a wait. */
  write(samples: SampleArrays[Format] | Uint8Array): Promise<void> {
    const { layout, frames } = this.buffer;
    try {
      if (this.#direct && (samples instanceof layout.arrayType || samples instanceof Uint8Array)) {
        const queued = this.#ring.end.offer(samples, frames);
        if (queued >= 0) return queued <= frames ? Promise.resolve() : new Promise(this.#park);
      }
      // A turn's own promise counts as handled, and a write that fails unheard should not.
      return this.writeBytes(layout.toBytes(samples)).then();
    } catch (error) {
      return Promise.reject(error as Error);
    }
  }

  /** Resolves once the ring has all of these whole frames, and holds no more than the buffer's size. */
  writeBytes(bytes: Uint8Array): Promise<void> {
    this.#unpark();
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
    return this.#takeTurn(() => step);
  }

  drain(): Promise<void> {
    this.#unpark();
    // A write that waits for room must not hold the news back, or the end could count as an underrun.
    this.#latestWrite.endsSound = true;
    this.#turns.advance();
    return this.#takeTurn(() => {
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
    this.#unpark();
    const { written } = this.#ring.status();
    this.#ring.end.flush();
    this.#fill?.endSound(written);
    this.buffer.adapter.nudge();
    this.#turns.callOff();
    return this.life.until(() => this.#ring.status().consumed >= written);
  }

  #takeTurn(begin: () => () => boolean): Promise<void> {
    this.#direct = false;
    const turn = this.#turns.take(begin);
    turn.then(this.#reconsider, this.#reconsider);
    return turn;
  }

  readonly #reconsider = (): void => {
    const plain = !this.#fill && !this.buffer.layout.planar && !this.life.endReason;
    this.#direct = plain && this.#turns.idle && !this.#parked;
  };

  readonly #park = (resolve: (later?: Promise<void>) => void): void => {
    this.#direct = false;
    this.#parked = resolve;
    this.life.sleep(this.#unpark);
  };

  /** Resolves the parked write if there is room, and else gives it a turn ahead of later calls. */
  readonly #unpark = (): void => {
    const resolve = this.#parked;
    if (resolve === undefined) return;
    this.#parked = undefined;
    this.#direct = !this.life.endReason && this.#ring.end.queued() <= this.buffer.frames;
    resolve(this.#direct ? undefined : this.writeBytes(NOTHING));
  };
}
