import { addon } from './addon.js';
import type { Processor } from './cycle.js';
import { releaseHandle, type Handle, type Mapping } from './memory.js';

/** A frame that an input has received. */
export interface FrameArrival {
  /** Its buffer. */
  id: number;
  /** Counts the port's frames from 1, dropped ones included. */
  sequence: number;
  /** When its cycle began, on the monotonic clock. */
  nanoseconds: number;
}

/** Mappings of the parts of a buffer that the cycle reads. A meta that it lacks is left out. */
export interface FrameMarks {
  busy?: Mapping;
  /** Of its first block. */
  chunk: Mapping;
  cursor?: Mapping;
  damage?: Mapping;
  dmaBuf: boolean;
}

type Pool = Handle<'frames'>;

interface Bindings {
  createFramePool(buffers: readonly FrameMarks[], limit: number): Pool;
  takeFrame(pool: Pool, numbers: Float64Array): boolean;
  releaseFrame(pool: Pool, id: number): void;
  lastFrameIn(pool: Pool, id: number): number;
  damagedBox(pool: Pool, sequence: number, numbers: Float64Array): void;
  queueFrame(pool: Pool, id: number, sequence: number): void;
  isFrameFree(pool: Pool, id: number): boolean;
  createFrameRelay(): Processor;
  relayStatus(relay: Processor, numbers: Float64Array): void;
  awaitRelay(relay: Processor): void;
  drainRelay(relay: Processor): void;
}

const numbers = new Float64Array(new ArrayBuffer(32));

/** Tracks who has each of a video port's buffers, at most 64. */
export class FramePool {
  readonly handle: Pool;
  readonly #native = addon<Bindings>();

  /**
   * @param limit - The most buffers that an input keeps. It then drops its oldest queued frame, but
   * never its newest picture or cursor bitmap.
   */
  constructor(buffers: readonly FrameMarks[], limit: number) {
    this.handle = this.#native.createFramePool(buffers, limit);
  }

  /** An input's oldest frame, which keeps its buffer busy until `release`. */
  take(): FrameArrival | undefined {
    if (!this.#native.takeFrame(this.handle, numbers)) return undefined;
    return { id: numbers[0], sequence: numbers[1], nanoseconds: numbers[2] };
  }

  release(id: number): void {
    this.#native.releaseFrame(this.handle, id);
  }

  /** The sequence number of the last frame that came in an input's buffer. */
  lastFrameIn(id: number): number {
    return this.#native.lastFrameIn(this.handle, id);
  }

  /**
   * The box around what an input's frame has changed, even a dropped one. It is empty for a frame
   * without a picture, and larger than any picture if the change is not known.
   */
  damagedBox(sequence: number): { x: number; y: number; width: number; height: number } {
    this.#native.damagedBox(this.handle, sequence, numbers);
    const [x, y, right, bottom] = numbers;
    return { x, y, width: right - x, height: bottom - y };
  }

  /** An output sends its frames in the order of their `sequence`, one in each cycle. */
  queue(id: number, sequence: number): void {
    this.#native.queueFrame(this.handle, id, sequence);
  }

  /** Whether an output's buffer is neither queued nor the one last sent. */
  isFree(id: number): boolean {
    return this.#native.isFrameFree(this.handle, id);
  }

  /** Once no cycle uses the pool, the buffers that it kept busy are released. */
  close(): void {
    releaseHandle(this.handle);
  }
}

/** Passes frames between the pool of a node's one video port and its links. */
export class FrameRelay {
  readonly #native = addon<Bindings>();
  readonly processor = this.#native.createFrameRelay();

  /** The frames that have crossed the port, and whether a drain is under way. */
  status(): { frames: number; draining: boolean } {
    this.#native.relayStatus(this.processor, numbers);
    return { frames: numbers[0], draining: numbers[1] !== 0 };
  }

  /** Asks for attention once, when an output has sent a frame. */
  awaitProgress(): void {
    this.#native.awaitRelay(this.processor);
  }

  /** Asks for attention once the consumers have had all queued frames. */
  drain(): void {
    this.#native.drainRelay(this.processor);
  }
}
