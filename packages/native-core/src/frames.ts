import { addon } from './addon.js';
import type { Processor } from './cycle.js';
import { closeFd } from './socket.js';
import {
  createMemfd,
  mapMemory,
  mapView,
  releaseHandle,
  type Handle,
  type MappedView,
  type Mapping,
} from './memory.js';

/** A frame that an input has received. */
export interface FrameArrival {
  /** Its buffer. */
  id: number;
  /** Counts the port's frames from 1, dropped ones included. */
  sequence: number;
}

/** Mappings of the parts of a buffer that the cycle reads. A meta that it lacks is left out. */
export interface FrameMarks {
  busy?: Mapping;
  /** Of its first block. */
  chunk: Mapping;
  cursor?: Mapping;
  damage?: Mapping;
  /** Only for a producer whose lost frames are to be noticed. */
  header?: Mapping;
  dmaBuf: boolean;
}

type Pool = Handle<'frames'>;

interface Bindings {
  createFramePool(buffers: readonly FrameMarks[], limit: number, table: Mapping): Pool;
  takeFrame(pool: Pool, numbers: Float64Array): boolean;
  lastFrameIn(pool: Pool, id: number): number;
  damagedBox(pool: Pool, sequence: number, numbers: Float64Array): void;
  queueFrame(pool: Pool, id: number, sequence: number): void;
  createFrameRelay(): Processor;
  relayStatus(relay: Processor, numbers: Float64Array): void;
  takeLoss(relay: Processor): boolean;
  awaitRelay(relay: Processor): void;
  drainRelay(relay: Processor): void;
}

const numbers = new Float64Array(new ArrayBuffer(32));

// The table of native/video/frame_table.h has rows of a word and a number. The first row has the
// newest frame's buffer and sequence number, and each further row a buffer's state and time.
const TABLE_BYTES = 16 * 65;
const FREE = 0;
const TAKEN = -1;
const TICKETS = 2 ** 29;

const { add, compareExchange } = Atomics;

/** Tracks who has each of a video port's buffers, at most 64. */
export class FramePool {
  readonly handle: Pool;
  /** When the cycle of the frame that was taken last began, in nanoseconds on the monotonic clock. */
  arrival = NaN;
  readonly #native = addon<Bindings>();
  readonly #table: MappedView;
  readonly #words: Int32Array;
  readonly #numbers: Float64Array;

  /**
   * @param limit - The most buffers that an input keeps. It then drops its oldest queued frame, but
   * never its newest picture or cursor bitmap.
   */
  constructor(buffers: readonly FrameMarks[], limit: number) {
    const fd = createMemfd('pipewire-ts-frame-table', TABLE_BYTES);
    let mapping: Mapping | undefined;
    try {
      mapping = mapMemory(fd, 0, TABLE_BYTES);
      this.handle = this.#native.createFramePool(buffers, limit, mapping);
      this.#table = mapView(fd, 0, TABLE_BYTES);
    } finally {
      if (mapping) releaseHandle(mapping);
      closeFd(fd);
    }
    const { buffer, byteOffset } = this.#table.bytes;
    this.#words = new Int32Array(buffer, byteOffset, TABLE_BYTES / 4);
    this.#numbers = new Float64Array(buffer, byteOffset, TABLE_BYTES / 8);
  }

  /** The sequence number of the last frame that came into the pool; 0 before the first. */
  get newest(): number {
    return this.#numbers[1];
  }

  /** An input's oldest frame, which keeps its buffer busy until `release`. */
  take(): FrameArrival | undefined {
    if (!this.#native.takeFrame(this.handle, numbers)) return undefined;
    // This makes small integers of them, with which V8 counts without allocating.
    const [id, sequence] = [Math.trunc(numbers[0]), Math.trunc(numbers[1])];
    this.arrival = this.#numbers[2 * id + 3];
    return { id, sequence };
  }

  /** Takes an input's newest frame if that has this number. Gives its buffer, or else -1. */
  takeIfNewest(sequence: number): number {
    const words = this.#words;
    const id = words[0];
    const ticket = (sequence % TICKETS) + 1;
    if (compareExchange(words, 4 * id + 4, ticket, TAKEN) !== ticket) return -1;
    this.arrival = this.#numbers[2 * id + 3];
    return id;
  }

  /**
   * Frees a taken buffer, unless a frame has come after `newest`. Returns whether it did.
   * @param busy - The buffer's Busy meta, whose count this consumer then leaves.
   */
  release(id: number, busy: Int32Array | undefined, newest = Infinity): boolean {
    if (this.#numbers[1] > newest) return false;
    // The addition publishes this, so the buffer has room here before the producer sends it again.
    this.#words[4 * id + 4] = FREE;
    if (busy !== undefined) add(busy, 1, -1);
    return true;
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
    return Atomics.load(this.#words, 4 * id + 4) === FREE;
  }

  /** Once no cycle uses the pool, the buffers that it kept busy are released. */
  close(): void {
    releaseHandle(this.handle);
    this.#table.release();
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

  /** Tells once that a frame was lost on an input's link, unless a picture has come since. */
  takeLoss(): boolean {
    return this.#native.takeLoss(this.processor);
  }

  /** Has the bell rung once, when an output has sent a frame. */
  awaitProgress(): void {
    this.#native.awaitRelay(this.processor);
  }

  /** Asks for attention once the consumers have had all queued frames. */
  drain(): void {
    this.#native.drainRelay(this.processor);
  }
}
