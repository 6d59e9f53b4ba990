import { addon } from './addon.js';
import type { Processor } from './cycle.js';
import { releaseHandle } from './memory.js';

/** A ring's counters. Frames are the stream's, and count from its start. */
export interface RingStatus {
  written: number;
  consumed: number;
  /** The end of the last completed drain. */
  drained: number;
  /** How often playback ran dry, or capture overflowed. */
  dropouts: number;
  /** The consumed frames that were not played. */
  flushed: number;
}

/** What a playback's writer can do with its ring. */
export interface WritingEnd {
  /** Copies whole frames and returns how many fitted. */
  write(samples: ArrayBufferView): number;
  /**
   * Copies all of `samples` and returns the frames that are then queued, or copies none and returns
   * -1. With more than `limit` queued, the bell rings once when half of `limit` is left.
   */
  offer(samples: ArrayBufferView, limit: number): number;
  /** Has the bell ring once, when no more than `frames` are left. */
  awaitRoom(frames: number): void;
  queued(): number;
  /** Marks what was written as complete, and asks for attention once it has all been played. */
  drain(): void;
  /** Marks what was written as not to be played. The node's next cycle or nudge drops it. */
  flush(): void;
  /** After a silence, playback waits until `frames` are queued, or until a `drain`. */
  startAt(frames: number): void;
  /** Like `flush`, but keeps the newest `frames`. */
  skipAllBut(frames: number): void;
}

/** What a capture's reader can do with its ring. */
export interface ReadingEnd {
  /**
   * Returns the frames queued, if they are at least `frames`. If a gap follows them, it returns their
   * number negated, however few they are. Otherwise it returns 0, and the bell rings once when there
   * are enough.
   */
  awaitFrames(frames: number): number;
  /** Fills `into` as far as the queued frames go. Returns the frames dropped just before them. */
  read(into: ArrayBufferView): number;
  /** Says whether the bell may wait for the next of about 50 cycles in a second. */
  pace(paced: boolean): void;
  /** Forgets the resampler's history. The ring has to be emptied with `read`. */
  flush(): void;
}

type NativeRing<End> = End & { processor: Processor; status(counters: Float64Array): void };

interface Bindings {
  createRing<End>(playback: boolean, frameBytes: number, capacity: number): NativeRing<End>;
}

const counters = new Float64Array(new ArrayBuffer(40));

/** A queue of frames between JavaScript and the realtime cycle, of at most 1 GiB. */
export abstract class StreamRing<End = unknown> {
  /** Moves the frames to or from a node's ports. */
  readonly processor: Processor;
  /** JavaScript's end. `close` replaces it, so look it up for each call. */
  end: End;
  protected finalStatus?: RingStatus;
  readonly #native: NativeRing<End>;

  /** `capacity` is in frames. */
  constructor(playback: boolean, frameBytes: number, capacity: number) {
    this.end = this.#native = addon<Bindings>().createRing<End>(playback, frameBytes, capacity);
    this.processor = this.#native.processor;
  }

  status(): RingStatus {
    if (this.finalStatus) return this.finalStatus;
    this.#native.status(counters);
    return {
      consumed: counters[0],
      written: counters[1],
      drained: counters[2],
      dropouts: counters[3],
      flushed: counters[4],
    };
  }

  /** Frees the memory, which the garbage collector cannot see. */
  close(): void {
    this.finalStatus ??= this.status();
    releaseHandle(this.processor);
  }
}

/** A playback's ring. Once it is closed, only `status` works. */
export class PlaybackRing extends StreamRing<WritingEnd> {
  constructor(frameBytes: number, capacity: number) {
    super(true, frameBytes, capacity);
  }
}

/** A capture's ring. What was captured stays readable after `close`. */
export class CaptureRing extends StreamRing<ReadingEnd> {
  constructor(
    private readonly frameBytes: number,
    capacity: number,
  ) {
    super(false, frameBytes, capacity);
  }

  override close(): void {
    if (this.finalStatus) return;
    const { frameBytes } = this;
    let rest = new Uint8Array(Math.abs(this.end.awaitFrames(1)) * frameBytes);
    let lost = this.end.read(rest);
    super.close();
    const read = (into: ArrayBufferView): number => {
      const part = rest.subarray(0, into.byteLength);
      new Uint8Array(into.buffer, into.byteOffset).set(part);
      rest = part.length < rest.length ? rest.subarray(part.length) : new Uint8Array(0);
      const before = lost;
      lost = 0;
      return before;
    };
    this.end = { awaitFrames: () => rest.length / frameBytes, read, pace() {}, flush() {} };
  }
}
