import type { FrameArrival } from '@pipewire-ts/native-core/internal';
import type { DriverMode } from '../graph/realtime-node.js';
import type { BufferSet } from './buffer-set.js';
import { CapturedFrame } from './captured-frame.js';
import type { DmaBufAttachment } from './dma-buf-support.js';
import { ensureImported } from './frame-import.js';
import { VideoNode } from './video-node.js';
import type { VideoPortOptions } from './video-port.js';

/** The buffers that a producer needs for itself: one on its way, and one being drawn. */
const PRODUCER_SHARE = 2;

interface Waiting {
  frame: CapturedFrame;
  sequence: number;
  /** False while its producer's GPU is still drawing. */
  ready: boolean;
}

/** A video input. It keeps the newest frames, and never all of the producer's buffers. */
export class FrameReceiver extends VideoNode {
  readonly #waiting: Waiting[] = [];
  readonly #lent = new Set<CapturedFrame>();
  #lastTaken = 0;
  #closed = false;

  constructor(options: VideoPortOptions, driver: DriverMode | undefined) {
    super('input', options, driver);
  }

  get hasFrame(): boolean {
    return this.#waiting[0]?.ready ?? false;
  }

  /** The oldest frame that waits. */
  take(): CapturedFrame | undefined {
    if (!this.hasFrame) return undefined;
    const { frame, sequence } = this.#waiting.shift()!;
    frame.droppedFrames = sequence - this.#lastTaken - 1;
    this.#lastTaken = sequence;
    return frame;
  }

  /** Gives back all frames. `close` leaves them, so that they can be read after a failure. */
  releaseAll(): void {
    this.#waiting.length = 0;
    for (const frame of this.#lent) frame.release();
  }

  override close(): Promise<void> {
    const closing = super.close();
    this.#closed = true;
    return closing;
  }

  protected retiring(set: BufferSet): void {
    this.#collect(set);
    // The producer may have gone without finishing them.
    for (const { frame, ready } of [...this.#waiting]) if (!ready) this.#drop(frame);
  }

  protected override attend(): void {
    const set = this.port.bufferSet;
    if (set) this.#collect(set);
    super.attend();
  }

  #collect(set: BufferSet): void {
    for (let arrival; (arrival = set.pool.take());) {
      if (ensureImported(this.port.dmaBuf, set.info, set.buffers[arrival.id]))
        this.#accept(set, arrival);
      else set.pool.release(arrival.id);
    }
    // Where nothing stops the producer, only the newest frame is safe for long.
    const limit = set.guarded ? set.buffers.length - PRODUCER_SHARE : 0;
    while (this.#waiting.length > 1 && this.#lent.size > limit) this.#drop(this.#waiting[0].frame);
  }

  #accept(set: BufferSet, { id, sequence, nanoseconds }: FrameArrival): void {
    const buffer = set.buffers[id];
    // Producers that cannot wait use their buffers in turn.
    const safeFrames = Math.max(set.buffers.length - PRODUCER_SHARE, 1);
    const frame: CapturedFrame = new CapturedFrame(set.info, buffer, {
      nanoseconds,
      intact: () =>
        set.pool.lastFrameIn(id) === sequence &&
        (set.guarded || this.#closed || this.relay.status().frames - sequence < safeFrames),
      returned: () => {
        this.#lent.delete(frame);
        set.pool.release(id);
        set.release();
      },
    });
    set.retain();
    this.#lent.add(frame);
    const drawing = this.#whenDrawn(frame, buffer.attachment);
    const waiting = { frame, sequence, ready: !drawing };
    this.#waiting.push(waiting);
    void drawing
      ?.then(
        () => (waiting.ready = true),
        () => this.#drop(frame),
      )
      .then(() => this.emit('update'));
  }

  #whenDrawn(
    { sync }: CapturedFrame,
    attachment: DmaBufAttachment | undefined,
  ): Promise<void> | undefined {
    if (!attachment || this.port.dmaBuf!.manualSync) return undefined;
    if (!sync) return attachment.idle() ? undefined : attachment.whenIdle();
    const { timeline, point } = sync.acquire;
    return timeline.isSignalled(point) ? undefined : timeline.wait(point, { timeout: Infinity });
  }

  #drop(frame: CapturedFrame): void {
    const index = this.#waiting.findIndex((waiting) => waiting.frame === frame);
    if (index < 0) return;
    this.#waiting.splice(index, 1);
    frame.release();
  }
}
