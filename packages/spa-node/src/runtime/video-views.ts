import { CLOCK_FIELDS, CLOCK_WORDS } from '@pipewire-ts/native-core/internal';
import type { PluginFrame, VideoInputData, VideoOutputData } from '../plugin/port-types.js';
import type { FrameBuffer } from '../video/frame-buffer.js';
import { slicesOf } from '../video/frame.js';
import { isPixelFormat } from '../video/pixel-formats.js';
import type { VideoInfo } from '../video/video-format.js';
import type { CycleFacts } from './clock.js';
import type { PortView } from './port-view.js';

/** A slot's words: the set of buffers that is meant, or 0 for no frame, and which of them. */
const [GENERATION, ID] = [0, 1];
/** The generation in all calls but the first of a cycle that takes several. */
const CLOSED = -1;
const [PTS, SEQUENCE, CHUNK_SIZE] = [8, 24, 4];
const WORD = 2 ** 32;

/** One buffer as a plugin sees it. Its planes are worked out again only when its chunks change. */
class BufferFrame implements PluginFrame {
  planes: PluginFrame['planes'] = [];
  size = 0;
  readonly header: DataView;
  readonly #chunks: Int32Array;
  readonly #facts: CycleFacts;

  constructor(
    readonly info: VideoInfo,
    readonly buffer: FrameBuffer,
    facts: CycleFacts,
  ) {
    this.header = buffer.meta('Header') ?? new DataView(new Int32Array(8).fill(-1, 2, 4).buffer);
    this.#chunks = new Int32Array(buffer.chunks.byteLength / 4).fill(-1);
    this.#facts = facts;
  }

  get time(): number {
    const pts = this.#long(PTS);
    return pts < 0 ? this.#facts.fields[CLOCK_FIELDS.time] : pts / 1e9;
  }

  set time(seconds: number) {
    this.#setLong(PTS, Math.round(seconds * 1e9));
  }

  get sequence(): number {
    return this.#long(SEQUENCE);
  }

  set sequence(count: number) {
    this.#setLong(SEQUENCE, count);
  }

  /** The cycle's time and a count, without a number that V8 would put on its heap. */
  stamp(count: number): void {
    const { header } = this;
    header.setInt32(PTS, this.#facts.words[CLOCK_WORDS.nanosecondsLow], true);
    header.setInt32(PTS + 4, this.#facts.words[CLOCK_WORDS.nanosecondsHigh], true);
    header.setInt32(SEQUENCE, count, true);
    header.setInt32(SEQUENCE + 4, 0, true);
  }

  readChunks(): void {
    const { buffer } = this;
    let changed = false;
    for (let i = 0; i < this.#chunks.length; i++) {
      const word = buffer.chunks.getInt32(4 * i, true);
      changed ||= word !== this.#chunks[i];
      this.#chunks[i] = word;
    }
    if (changed) this.#findPlanes();
  }

  #long(at: number): number {
    return this.header.getInt32(at + 4, true) * WORD + this.header.getUint32(at, true);
  }

  #setLong(at: number, value: number): void {
    this.header.setUint32(at, value % WORD, true);
    this.header.setInt32(at + 4, Math.floor(value / WORD), true);
  }

  #findPlanes(): void {
    const { buffer } = this;
    const slices = slicesOf(this.info, buffer);
    this.size = slices.reduce((sum, { size }) => sum + size, 0);
    this.planes = slices.map((slice) => new Plane(buffer, slice));
  }
}

/** It maps its pixels when they are first used. */
class Plane {
  readonly stride: number;
  #data?: Uint8Array;

  constructor(
    private readonly buffer: FrameBuffer,
    private readonly slice: ReturnType<typeof slicesOf>[0],
  ) {
    this.stride = slice.stride;
  }

  get data(): Uint8Array {
    const { block, offset, size } = this.slice;
    return (this.#data ??= this.buffer.bytes(block).subarray(offset, offset + size));
  }
}

export abstract class VideoView implements PortView {
  protected readonly slot: Int32Array;
  protected frames: BufferFrame[] = [];
  protected generation = 0;
  #release?: () => void;

  constructor(
    slot: Uint8Array,
    private readonly facts: CycleFacts,
  ) {
    this.slot = new Int32Array(slot.buffer, slot.byteOffset, 2);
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
  frame: PluginFrame | undefined = undefined;

  before(): void {
    const { slot, frames } = this;
    if (slot[GENERATION] !== this.generation || slot[ID] < 0 || slot[ID] >= frames.length) return;
    const frame = frames[slot[ID]];
    frame.readChunks();
    if (frame.planes.length > 0) this.frame = frame;
  }

  after(): void {
    this.frame = undefined;
    this.slot[GENERATION] = 0;
  }
}

export class VideoOutputView extends VideoView implements VideoOutputData {
  #inCycle = false;
  #begun = -1;
  #lastSent = -1;
  #sequence = 0;

  override setBuffers(...args: Parameters<VideoView['setBuffers']>): void {
    super.setBuffers(...args);
    this.#begun = this.#lastSent = -1;
    for (const frame of this.frames) frame.readChunks();
  }

  /** The consumers of the one last sent may not have marked it as busy yet. */
  isFree(index: number): boolean {
    return (
      index >= this.frames.length || (index !== this.#lastSent && !this.frames[index].buffer.busy)
    );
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
    if (!isPixelFormat(frame.info.format)) frame.size = 0;
    return frame;
  }

  before(): void {
    this.#inCycle = this.slot[GENERATION] !== CLOSED;
  }

  after(): void {
    const id = this.#begun;
    this.#inCycle = false;
    this.#begun = -1;
    if (id < 0) return;
    const frame = this.frames[id];
    const { buffer } = frame;
    if (!isPixelFormat(frame.info.format)) {
      if (!(frame.size > 0)) return;
      buffer.chunks.setUint32(CHUNK_SIZE, Math.min(frame.size, buffer.blocks[0].size), true);
    }
    this.#sequence++;
    this.slot[GENERATION] = this.generation;
    this.slot[ID] = this.#lastSent = id;
  }
}
