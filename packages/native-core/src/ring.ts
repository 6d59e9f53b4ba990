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

/** Frames taken from a ring. */
export interface RingChunk {
  buffer: ArrayBuffer;
  frames: number;
  /** Frames dropped just before these. */
  lostFrames: number;
}

interface Bindings {
  createStream(playback: boolean, frameBytes: number, capacity: number): Processor;
  writeStream(ring: Processor, bytes: Uint8Array): number;
  readStream(ring: Processor): RingChunk | undefined;
  streamStatus(ring: Processor, counters: Float64Array): void;
  wakeStreamAt(ring: Processor, level: number): void;
  drainStream(ring: Processor): void;
  startStreamAt(ring: Processor, level: number): void;
  skipStream(ring: Processor, kept: number): void;
  flushStream(ring: Processor): void;
}

const counters = new Float64Array(new ArrayBuffer(40));

/** A queue of frames between JavaScript and the realtime cycle, of at most 1 GiB. */
export class StreamRing {
  /** Moves the frames to or from a node's ports. */
  readonly processor: Processor;
  readonly #native = addon<Bindings>();
  readonly #readable: boolean;
  #remains?: { status: RingStatus; chunk?: RingChunk };

  /** `capacity` is in frames. */
  constructor(direction: 'playback' | 'capture', frameBytes: number, capacity: number) {
    this.#readable = direction === 'capture';
    this.processor = this.#native.createStream(!this.#readable, frameBytes, capacity);
  }

  /** Copies whole frames and returns how many fitted. */
  write(bytes: Uint8Array): number {
    return this.#native.writeStream(this.processor, bytes);
  }

  /** Takes all that is queued, if anything is. */
  read(): RingChunk | undefined {
    if (!this.#remains) return this.#native.readStream(this.processor);
    const { chunk } = this.#remains;
    this.#remains.chunk = undefined;
    return chunk;
  }

  status(): RingStatus {
    if (this.#remains) return this.#remains.status;
    this.#native.streamStatus(this.processor, counters);
    return {
      consumed: counters[0],
      written: counters[1],
      drained: counters[2],
      dropouts: counters[3],
      flushed: counters[4],
    };
  }

  /** Asks for attention once, when playback is down to `frames` queued, or capture is up to them. */
  wakeAt(frames: number): void {
    this.#native.wakeStreamAt(this.processor, frames);
  }

  /** Marks what was written as complete, and asks for attention once it has all been played. */
  drain(): void {
    if (!this.#remains) this.#native.drainStream(this.processor);
  }

  /**
   * Marks what was written as not to be played. The node's next cycle or nudge drops it. A capture
   * only forgets its resampler's history, and has to be emptied with `read`.
   */
  flush(): void {
    this.#native.flushStream(this.processor);
  }

  /** After a silence, playback waits until `frames` are queued, or until a `drain`. */
  startAt(frames: number): void {
    this.#native.startStreamAt(this.processor, frames);
  }

  /** Like a playback's `flush`, but keeps the newest `frames`. */
  skipAllBut(frames: number): void {
    this.#native.skipStream(this.processor, frames);
  }

  /** Frees the memory, which the garbage collector cannot see. What was captured stays readable. */
  close(): void {
    this.#remains ??= { chunk: this.#readable ? this.read() : undefined, status: this.status() };
    releaseHandle(this.processor);
  }
}
