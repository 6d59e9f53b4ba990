import type { DriverMode, SendOptions, SyncPoint } from '@pipewire-ts/spa-node';
import { isReleased, OutputFrame } from '@pipewire-ts/spa-node/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { BufferSet } from './buffer-set.js';
import { VideoNode } from './video-node.js';
import type { VideoPortOptions } from './video-port.js';

/**
 * Nothing announces that a consumer has released a buffer, so a sender without a free buffer polls.
 */
const POLL_MS = 2;
/**
 * How long to poll after a consumer has left, before replacing the buffers that it may have kept.
 */
const ABANDONED_MS = 500;

/**
 * A video output. It uses its buffers in turn, each once all consumers have released that buffer.
 */
export class FrameSender extends VideoNode {
  readonly #drawing = new Map<OutputFrame, { set: BufferSet; id: number }>();
  /** The current set's buffers that are not lent out as frames, the least recently used first. */
  #spare: { id: number; release?: SyncPoint }[] = [];
  #spareOf?: BufferSet;
  #dequeued = 0n;
  #queued = 0;
  #poll?: NodeJS.Timeout;
  #starvedSince?: number;

  constructor(options: VideoPortOptions, driver: DriverMode | undefined) {
    super('output', options, driver);
  }

  get draining(): boolean {
    return this.relay.status().draining;
  }

  /**
   * A frame to draw in, if a buffer is free. Otherwise the bell rings or `update` is emitted when
   * a buffer may be free.
   */
  dequeue(): OutputFrame | undefined {
    const set = this.port.bufferSet;
    if (!set || !this.flowing) return undefined;
    if (this.#spareOf !== set) this.#spare = set.buffers.map((_, id) => ({ id }));
    this.#spareOf = set;
    const index = this.#spare.findIndex(({ id, release }) => this.#isFree(set, id, release));
    if (index < 0) return void this.#awaitBuffer();
    this.#starvedSince = undefined;
    const [{ id }] = this.#spare.splice(index, 1);
    const frame = new OutputFrame(set.info, set.buffers[id], ++this.#dequeued);
    set.retain();
    this.#drawing.set(frame, { set, id });
    return frame;
  }

  /** Returns false if the frame's buffers have been replaced, so that it cannot be sent. */
  queue(frame: OutputFrame, options: SendOptions): boolean {
    const place = this.#drawing.get(frame);
    if (!place)
      throw new PipeWireError(
        'ERR_FRAME_RELEASED',
        'The frame is not one that this stream has lent.',
      );
    frame.seal(this.#queued, options);
    const current = place.set === this.port.bufferSet;
    if (current) place.set.pool.queue(place.id, ++this.#queued);
    if (current && this.driverMode === 'demand') this.nudge();
    this.#takeBack(frame, frame.sync?.release);
    return current;
  }

  /** Takes a frame back without sending it. */
  discard(frame: OutputFrame): void {
    if (!this.#drawing.has(frame)) return;
    frame.abandon();
    this.#takeBack(frame);
    this.emit('update');
  }

  /** Takes back the queued frames that have not gone out. */
  dropQueued(): void {
    const pool = this.port.bufferSet?.pool;
    for (let frame; pool && (frame = pool.take());) pool.release(frame.id, undefined);
  }

  drain(): void {
    this.relay.drain();
    this.nudge();
  }

  override close(): Promise<void> {
    clearTimeout(this.#poll);
    for (const frame of this.#drawing.keys()) this.discard(frame);
    return super.close();
  }

  protected retiring(): void {
    this.#starvedSince = undefined;
  }

  #takeBack(frame: OutputFrame, release?: SyncPoint): void {
    const { set, id } = this.#drawing.get(frame)!;
    this.#drawing.delete(frame);
    if (set === this.#spareOf) this.#spare.push({ id, release });
    set.release();
  }

  #isFree(set: BufferSet, id: number, release: SyncPoint | undefined): boolean {
    const buffer = set.buffers[id];
    return set.pool.isFree(id) && !buffer.busy && isReleased(buffer, release);
  }

  #awaitBuffer(): void {
    const now = performance.now();
    this.#starvedSince ??= now;
    if (this.port.consumerLeft && now - this.#starvedSince > ABANDONED_MS) {
      this.port.consumerLeft = false;
      this.port.renegotiate();
    }
    const { pool } = this.port.bufferSet!;
    this.relay.awaitProgress();
    clearTimeout(this.#poll);
    // While all buffers are queued, only a cycle can free one, so polling would be useless.
    if (this.#spare.some(({ id }) => pool.isFree(id)))
      this.#poll = setTimeout(() => this.wakeUser?.(), POLL_MS).unref();
  }
}
