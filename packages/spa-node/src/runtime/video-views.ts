import type { PluginFrame, VideoInputData, VideoOutputData } from '../plugin/port-types.js';
import { CHUNK_SIZE, type FrameBuffer } from '../video/frame-buffer.js';
import { admitBuffers, ensureImported } from '../video/frame-import.js';
import type { SyncPoint } from '../video/frame.js';
import { isPixelFormat } from '../video/pixel-formats.js';
import { announcePoints, isReleased } from '../video/sync-points.js';
import type { VideoInfo } from '../video/video-format.js';
import { BufferFrame } from './buffer-frame.js';
import type { CycleFacts } from './clock.js';
import { DrawingFrames } from './drawing-frames.js';
import type { PortNegotiation } from './port-negotiation.js';
import type { PortView } from './port-view.js';

/**
 * The first words of a video slot: the generation of the buffer set (0 for no frame), and the
 * buffer.
 */
const [GENERATION, ID] = [0, 1];
/**
 * An output's slot also says which set is linked, and which untaken frame a new frame would
 * replace.
 */
const [LINKED, UNTAKEN] = [2, 3];
/**
 * The generation in every call of `process` but the first, when a long cycle is split into calls.
 */
const CLOSED = -1;

export abstract class VideoView implements PortView {
  negotiation?: PortNegotiation;
  protected readonly slot: Int32Array;
  protected frames: BufferFrame[] = [];
  protected generation = 0;
  #release?: () => void;

  constructor(
    slot: Uint8Array,
    private readonly facts: CycleFacts,
  ) {
    this.slot = new Int32Array(slot.buffer, slot.byteOffset, 4);
  }

  /** `release` is called after the buffers have been closed. */
  setBuffers(
    generation: number,
    info: VideoInfo | undefined,
    buffers: FrameBuffer[],
    release?: () => void,
  ): void {
    for (const { buffer } of this.frames) buffer.close();
    this.#release?.();
    this.#release = release;
    this.generation = generation;
    this.frames = buffers.map((buffer) => new BufferFrame(info!, buffer, this.facts));
  }

  dataFor(): this {
    return this;
  }

  close(): void {
    this.setBuffers(0, undefined, []);
  }
}

export class VideoInputView extends VideoView implements VideoInputData {
  frame: BufferFrame | undefined = undefined;
  readonly #drawing: DrawingFrames;

  /** `onDrawn` is called between cycles, when a GPU has finished a frame that had to wait. */
  constructor(slot: Uint8Array, facts: CycleFacts, onDrawn: () => void) {
    super(slot, facts);
    this.#drawing = new DrawingFrames(onDrawn);
  }

  override setBuffers(...args: Parameters<VideoView['setBuffers']>): void {
    const [, info, buffers] = args;
    this.#giveBack();
    this.#drawing.drop();
    super.setBuffers(...args);
    try {
      if (buffers.length > 0) admitBuffers(this.negotiation?.session, info!, buffers);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  before(): void {
    const { slot, frames } = this;
    const id = slot[ID];
    if (slot[GENERATION] === this.generation && id >= 0 && id < frames.length) {
      // The usual frame is laid out as it was the last time, and is given without another call.
      const frame = frames[id];
      const { liveChunks, knownChunks } = frame;
      if (liveChunks !== undefined) {
        let left = knownChunks.length - 1;
        while (left >= 0 && liveChunks[left] === knownChunks[left]) left--;
        if (left < 0) return void (this.frame = frame);
      }
      this.#receive(frame);
    }
    if (slot[GENERATION] !== CLOSED) this.frame ??= this.#drawing.take();
  }

  after(): void {
    this.slot[GENERATION] = 0;
    if (this.negotiation === undefined) this.frame = undefined;
    else this.#giveBack();
  }

  #giveBack(): void {
    const { frame } = this;
    this.frame = undefined;
    if (frame?.buffer.attachment) frame.giveBack();
  }

  #receive(frame: BufferFrame): void {
    if (frame.buffer.blank) return;
    const session = this.negotiation?.session;
    // A producer that cannot tell that we hold a buffer sends that buffer again.
    this.#drawing.drop(frame);
    frame.readChunks();
    if (!ensureImported(session, frame.info, frame.buffer)) return;
    if (frame.buffer.attachment) this.#drawing.add(frame, session!.manualSync);
    else if (frame.planes.length > 0) this.frame = frame;
  }
}

export class VideoOutputView extends VideoView implements VideoOutputData {
  #inCycle = false;
  #begun = -1;
  #lastSent = -1;
  #sequence = 0;
  /** For each buffer, the point that its consumers have yet to signal. */
  #releases: (SyncPoint | undefined)[] = [];
  #lastPoint = 0n;

  override setBuffers(...args: Parameters<VideoView['setBuffers']>): void {
    super.setBuffers(...args);
    this.#begun = this.#lastSent = -1;
    this.#releases = [];
    if (args[1]?.modifier !== undefined) this.negotiation?.attach(args[2]);
    for (const frame of this.frames) frame.prepareToDraw();
  }

  /**
   * The buffer last sent is never free, because its consumers may not have marked it as busy yet.
   */
  isFree(index: number): boolean {
    if (index >= this.frames.length) return true;
    const { buffer } = this.frames[index];
    return index !== this.#lastSent && !buffer.busy && isReleased(buffer, this.#releases[index]);
  }

  begin(index?: number): PluginFrame | undefined {
    const { frames } = this;
    if (!this.#inCycle) return undefined;
    if (this.#begun >= 0)
      return index === undefined || index === this.#begun ? frames[this.#begun] : undefined;
    for (let step = 1; index === undefined && step <= frames.length; step++) {
      const candidate = (this.#lastSent + step) % frames.length;
      if (this.isFree(candidate)) index = candidate;
    }
    if (index === undefined || !(index >= 0 && index < frames.length)) return undefined;
    const frame = frames[(this.#begun = index)];
    frame.stamp(this.#sequence);
    if (frame.buffer.attachment) frame.sync = announcePoints(frame.buffer, ++this.#lastPoint);
    if (!isPixelFormat(frame.info.format)) frame.size = 0;
    return frame;
  }

  before(): void {
    this.#inCycle = this.slot[GENERATION] !== CLOSED;
  }

  after(written: boolean): void {
    const id = this.#begun;
    this.#inCycle = false;
    this.#begun = -1;
    if (id < 0) return;
    const frame = this.frames[id];
    const { buffer } = frame;
    if (buffer.attachment) this.#finish(id, written);
    if (!isPixelFormat(frame.info.format)) {
      if (!(frame.size > 0)) return;
      buffer.chunks.setUint32(CHUNK_SIZE, Math.min(frame.size, buffer.blocks[0].size), true);
    }
    buffer.markSent();
    this.#sequence++;
    this.slot[GENERATION] = this.generation;
    this.slot[ID] = this.#lastSent = id;
  }

  #finish(id: number, written: boolean): void {
    const { slot, frames } = this;
    const { sync } = frames[id];
    frames[id].finish(sync?.acquire);
    // Nobody releases a frame that no consumer has had.
    const sent = written && slot[LINKED] === this.generation;
    if (sent && slot[UNTAKEN] >= 0 && slot[UNTAKEN] < frames.length)
      this.#releases[slot[UNTAKEN]] = undefined;
    this.#releases[id] = sent ? sync?.release : undefined;
  }
}
