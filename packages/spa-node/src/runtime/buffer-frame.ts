import { CLOCK_FIELDS, CLOCK_WORDS } from '@pipewire-ts/native-core/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import type { PluginFrame } from '../plugin/port-types.js';
import type { FrameBuffer } from '../video/frame-buffer.js';
import type { SyncPoint, VideoPlane } from '../video/frame.js';
import { bytesOf, slicesOf, type PlaneSlice } from '../video/plane-slices.js';
import { finishAccess } from '../video/sync-points.js';
import type { VideoInfo } from '../video/video-format.js';
import type { CycleFacts } from './clock.js';

const [PTS, SEQUENCE] = [8, 24];
const WORD = 2 ** 32;

/** One buffer as a plugin sees it. Its planes are worked out again only when its chunks change. */
export class BufferFrame implements PluginFrame {
  planes: Plane[] = [];
  size = 0;
  sync: PluginFrame['sync'] = undefined;
  fence: PluginFrame['fence'] = undefined;
  readonly header: DataView;
  /** The chunks' words as `readChunks` last saw them. */
  readonly knownChunks: Int32Array;
  /** The same words in shared memory. Set while `process` can have the frame as it is if they match. */
  liveChunks: Int32Array | undefined = undefined;
  readonly #facts: CycleFacts;

  constructor(
    readonly info: VideoInfo,
    readonly buffer: FrameBuffer,
    facts: CycleFacts,
  ) {
    this.header = buffer.meta('Header') ?? new DataView(new Int32Array(8).fill(-1, 2, 4).buffer);
    this.knownChunks = new Int32Array(buffer.chunks.byteLength / 4).fill(-1);
    this.#facts = facts;
  }

  get memory(): PluginFrame['memory'] {
    return this.buffer.memory;
  }

  get resource(): unknown {
    return this.buffer.attachment?.resource;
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

  /**
   * Sets the header to the cycle's time and `count`. It copies words, as a float would allocate.
   */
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
    for (let i = 0; i < this.knownChunks.length; i++) {
      const word = buffer.chunks.getInt32(4 * i, true);
      changed ||= word !== this.knownChunks[i];
      this.knownChunks[i] = word;
    }
    if (!changed) return;
    this.liveChunks = undefined;
    this.#setPlanes(slicesOf(this.info, buffer));
    const { chunks } = buffer;
    if (!buffer.isDmaBuf && !buffer.blank && this.size > 0 && chunks.byteOffset % 4 === 0)
      this.liveChunks = new Int32Array(chunks.buffer, chunks.byteOffset, this.knownChunks.length);
  }

  /**
   * Lays out an output's planes, ignoring the flags that say "no picture" until the buffer is sent.
   */
  prepareToDraw(): void {
    const { buffer } = this;
    const chunks = buffer.blocks.map((_, block) => ({ ...buffer.chunk(block), flags: 0 }));
    this.#setPlanes(slicesOf(this.info, buffer, chunks));
  }

  /** Marks an input's DMA-BUF as busy, since the frame may have to wait beyond its cycle. */
  hold(sync: PluginFrame['sync']): void {
    this.sync = sync;
    this.buffer.addUser(1);
  }

  giveBack(): void {
    this.buffer.addUser(-1);
    this.finish(this.sync?.release);
  }

  /** Ends the use of a DMA-BUF, and signals `done` as `fence` says. */
  finish(done: SyncPoint | undefined): void {
    const { buffer, fence } = this;
    this.fence = undefined;
    for (const plane of this.planes) plane.forget();
    try {
      finishAccess(buffer, done, fence);
    } catch (error) {
      // Without the signal, the peer would wait for ever.
      done?.timeline.signal(done.point);
      throw error;
    }
  }

  #long(at: number): number {
    return this.header.getInt32(at + 4, true) * WORD + this.header.getUint32(at, true);
  }

  #setLong(at: number, value: number): void {
    this.header.setUint32(at, value % WORD, true);
    this.header.setInt32(at + 4, Math.floor(value / WORD), true);
  }

  #setPlanes(slices: PlaneSlice[]): void {
    this.size = slices.reduce((sum, { size }) => sum + size, 0);
    this.planes = slices.map((slice) => new Plane(this.info, this.buffer, slice));
  }
}

/** A plane that maps its pixels when they are first used. */
class Plane implements VideoPlane {
  readonly stride: number;
  readonly fd: number;
  readonly offset: number;
  #data?: Uint8Array;

  constructor(
    private readonly info: VideoInfo,
    private readonly buffer: FrameBuffer,
    private readonly slice: PlaneSlice,
  ) {
    const { fd, offset } = buffer.blocks[slice.block];
    this.stride = slice.stride;
    this.fd = fd;
    this.offset = offset + slice.offset;
  }

  get data(): Uint8Array {
    return this.#data ?? this.#map();
  }

  #map(): Uint8Array {
    // Beginning the access now would block this thread in the kernel.
    if (this.buffer.attachment?.idle() === false)
      throw new PipeWireError(
        'ERR_BUSY',
        'A GPU is still using the frame. To read pixels in process, leave manualSync off.',
      );
    return (this.#data = bytesOf(this.info, this.buffer, this.slice));
  }

  /** Drops the mapped bytes, because each access to a DMA-BUF has to be begun anew. */
  forget(): void {
    this.#data = undefined;
  }
}
