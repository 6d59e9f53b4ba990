import { acceptPoints, isDrawn, whenDrawn } from '../video/sync-points.js';
import type { BufferFrame } from './buffer-frame.js';

/** The oldest is the next to be finished, and the newest may be the last of a still screen. */
const MAX_WAITING = 2;

interface Waiting {
  frame: BufferFrame;
  /** Whether it never had to wait. */
  ready: boolean;
  wait: AbortController;
}

/** An input's DMA-BUF frames that `process` has not had. None of this blocks on a fence. */
export class DrawingFrames {
  #waiting: Waiting[] = [];

  /** `onDrawn` is called between cycles, when a frame has become ready. */
  constructor(private readonly onDrawn: () => void) {}

  /** Keeps a frame from its producer until its `giveBack`. With `atOnce`, it counts as drawn. */
  add(frame: BufferFrame, atOnce: boolean): void {
    frame.hold(acceptPoints(frame.buffer));
    if (frame.planes.length === 0) return frame.giveBack();
    const wait = new AbortController();
    const drawing = !atOnce && whenDrawn(frame.sync, frame.buffer.attachment!, wait.signal);
    const waiting = { frame, ready: !drawing, wait };
    this.#waiting.push(waiting);
    if (!drawing) return;
    drawing.then(
      () => wait.signal.aborted || this.onDrawn(),
      () => this.#drop((other) => other === waiting),
    );
  }

  /** The newest frame that is drawn. Those before it are dropped. */
  take(): BufferFrame | undefined {
    if (this.#waiting.length === 0) return undefined;
    const newest = this.#waiting.findLastIndex(
      ({ frame, ready }) => ready || isDrawn(frame.sync, frame.buffer.attachment!),
    );
    this.#drop((_, index) => index < newest);
    const taken = newest < 0 ? undefined : this.#waiting.shift();
    taken?.wait.abort();
    if (this.#waiting.length > MAX_WAITING) this.#drop((_, index) => index === 1);
    return taken?.frame;
  }

  /** Drops the frame in one buffer, or else all. */
  drop(frame?: BufferFrame): void {
    if (this.#waiting.length > 0) this.#drop((other) => !frame || other.frame === frame);
  }

  #drop(matches: (waiting: Waiting, index: number) => boolean): void {
    const dropped = this.#waiting.filter(matches);
    this.#waiting = this.#waiting.filter((waiting) => !dropped.includes(waiting));
    for (const { frame, wait } of dropped) {
      wait.abort();
      frame.giveBack();
    }
  }
}
