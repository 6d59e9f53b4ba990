import { closeFd, mapView, v4l2Calls, type MappedView } from '@pipewire-ts/native-core';
import type { OwnBuffer, PluginFrame, VideoInfo, VideoOutputData } from '@pipewire-ts/spa-node';
import { DeviceFile } from './device-file.js';
import type { Mode } from './modes.js';
import { configure, type Plane } from './picture.js';

const COPIED_BUFFERS = 4;
/** The layout of what `dequeue` says of a frame. Each block has a start and an end. */
const [SEQUENCE, TIME, START, END, DETAILS] = [0, 1, 2, 3, 18];
const NONE = -1;

/** The driver's buffers for one format. While it exists, nobody else can stream from the device. */
export class Capture {
  readonly file: DeviceFile;
  readonly #calls = v4l2Calls();
  readonly #multiplanar: boolean;
  readonly #planes: Plane[];
  readonly #details = new Float64Array(DETAILS);
  /** Whether the driver has each buffer. */
  #queued: boolean[] = [];
  #views: MappedView[][] = [];
  #exportedFds: number[] = [];
  /** The buffer with the newest frame, until that is sent. */
  #filled = NONE;

  constructor(path: string, mode: Mode, info: VideoInfo) {
    this.file = new DeviceFile(path);
    this.#multiplanar = this.file.identity.multiplanar;
    this.#planes = this.file.orClose('set the format of', () => configure(this.file, mode, info));
    this.file.orClose('get buffers from', () => this.#request(COPIED_BUFFERS));
  }

  /** Whether the consumers get the driver's own buffers. */
  get exports(): boolean {
    return this.#exportedFds.length > 0;
  }

  /** Gives the buffers as DMA-BUFs or, if the driver cannot, goes on copying. */
  export(count: number): OwnBuffer[] | undefined {
    const { fd } = this.file;
    // A driver can have more than were asked for. The rest stay unused.
    if (this.#request(count) < count) return this.copy();
    this.#queued.length = count;
    // Drivers say where the pixels start only of a buffer that they have had.
    this.#enqueue(0);
    const blocks = this.#calls.blocksOf(fd, this.#multiplanar, 0);
    this.stop();
    const parts = this.#planes.length > 0 ? this.#planes : [{ block: 0, offset: 0, stride: 0 }];
    for (let index = 0; index < count; index++) {
      for (const block of blocks.keys()) {
        const exported = this.#calls.exportBlock(fd, this.#multiplanar, index, block);
        if (exported === undefined) return this.copy();
        this.#exportedFds.push(exported);
      }
    }
    return this.#queued.map((_, index) => ({
      memory: 'DmaBuf',
      blocks: parts.map(({ block, offset, stride }) => ({
        fd: this.#exportedFds[index * blocks.length + block],
        size: blocks[block].size,
        offset: blocks[block].start + offset,
        stride,
      })),
    }));
  }

  /** Has frames copied, as they are at first. */
  copy(): undefined {
    this.#request(COPIED_BUFFERS);
  }

  /** Gives the driver all buffers that nobody uses, and says how many it has. */
  refill(output: VideoOutputData): number {
    let count = 0;
    for (let index = 0; index < this.#queued.length; index++) {
      if (!this.#queued[index] && index !== this.#filled && (!this.exports || output.isFree(index)))
        this.#enqueue(index);
      if (this.#queued[index]) count++;
    }
    return count;
  }

  start(): void {
    const { fd } = this.file;
    for (let index = this.#views.length; !this.exports && index < this.#queued.length; index++) {
      const views: MappedView[] = (this.#views[index] = []);
      for (const { mapOffset, size } of this.#calls.blocksOf(fd, this.#multiplanar, index))
        views.push(mapView(fd, mapOffset, size));
    }
    this.#calls.setStreaming(fd, this.#multiplanar, true);
  }

  stop(): void {
    this.#queued.fill(false);
    this.#filled = NONE;
    this.#calls.setStreaming(this.file.fd, this.#multiplanar, false);
  }

  /** Takes the driver's next frame in place of any unsent one, and says whether it is whole. */
  receive(): boolean {
    const index = this.#calls.dequeue(this.file.fd, this.#multiplanar, this.#details);
    if (index === NONE) return false;
    this.#queued[index] = false;
    this.#filled = this.#isWhole() ? index : NONE;
    return this.#filled !== NONE;
  }

  /** Sends the frame that was received, or drops it if the consumers have no room. */
  send(output: VideoOutputData): void {
    const index = this.#filled;
    if (index === NONE) return;
    this.#filled = NONE;
    const frame = this.exports ? output.begin(index) : output.begin();
    if (!frame) return;
    const details = this.#details;
    frame.sequence = details[SEQUENCE];
    if (details[TIME] > 0) frame.time = details[TIME];
    if (this.#planes.length === 0) frame.size = details[END] - details[START];
    if (!this.exports) this.#copyInto(frame, this.#views[index]);
  }

  /** Idempotent. */
  close(): void {
    this.#release();
    this.file.close();
  }

  #isWhole(): boolean {
    const details = this.#details;
    for (let i = 0; i < this.#planes.length; i++) {
      const { block, offset, stride, rowBytes, rows } = this.#planes[i];
      const end = details[START + 2 * block] + offset + stride * (rows - 1) + rowBytes;
      if (end > details[END + 2 * block]) return false;
    }
    return details[END] > details[START];
  }

  #copyInto(frame: PluginFrame, blocks: MappedView[]): void {
    if (this.#planes.length === 0)
      this.#calls.copyRows(
        frame.planes[0].data,
        0,
        blocks[0].bytes,
        this.#details[START],
        0,
        frame.size,
        1,
      );
    for (let i = 0; i < this.#planes.length; i++) {
      const { block, offset, stride, rowBytes, rows } = this.#planes[i];
      const start = this.#details[START + 2 * block] + offset;
      const target = frame.planes[i];
      this.#calls.copyRows(
        target.data,
        target.stride,
        blocks[block].bytes,
        start,
        stride,
        rowBytes,
        rows,
      );
    }
  }

  #enqueue(index: number): void {
    this.#calls.enqueue(this.file.fd, this.#multiplanar, index);
    this.#queued[index] = true;
  }

  #request(count: number): number {
    this.#release();
    const given = this.#calls.requestBuffers(this.file.fd, this.#multiplanar, count);
    this.#queued = Array.from({ length: given }, () => false);
    return given;
  }

  #release(): void {
    for (const view of this.#views.splice(0).flat()) view.release();
    for (const fd of this.#exportedFds.splice(0)) closeFd(fd);
  }
}
