import { acceptPoints, isDrawn, whenDrawn } from '../video/sync-points.js';
import type { BufferFrame } from './buffer-frame.js';

/**
 * Two frames are kept: the oldest is finished next, and the newest may be a still screen's last.
 */
const MAX_WAITING = 2;

interface Waiting {
  frame: BufferFrame;
  /** Whether the frame was already drawn when it arrived. */
  ready: boolean;
  wait: AbortController;
}

/**
 * An input's DMA-BUF frames that have not been given to `process` yet. No method blocks on a fence.
 */
export class DrawingFrames {
  #waiting: Waiting[] = [];

  /** `onDrawn` is called between cycles, when a frame has become ready. */
  constructor(private readonly onDrawn: () => void) {}

  /** Holds a frame until its `giveBack` is called. With `atOnce`, the frame counts as drawn. */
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

  /** Takes the newest frame that is drawn, and drops the frames before it. */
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

  /** Drops `frame`, or all frames if none is given. */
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
