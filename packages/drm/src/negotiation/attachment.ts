import { isFdReady, type AccessMode } from '@pipewire-ts/native-core/internal';
import type { DmaBufAllocation } from '@pipewire-ts/spa-node/internal';
import { DmaBuf } from '../dma-buf.js';
import type { ImagePlane } from '../image.js';
import type { SyncTimeline } from '../timeline.js';

/** One buffer of a stream: its DMA-BUFs, its timelines, and what the user made of it. */
export class Attachment implements DmaBufAllocation {
  resource: unknown;
  timelines?: { acquire: SyncTimeline; release: SyncTimeline };
  /** Run in reverse when it closes. */
  readonly cleanUps: (() => void)[] = [];
  planes: DmaBufAllocation['planes'] = [];
  #buffers: DmaBuf[] = [];
  readonly #accessed = new Set<DmaBuf>();

  constructor(private readonly mode: AccessMode) {}

  /** The fds stay the caller's. */
  wrap(planes: readonly ImagePlane[]): void {
    const byFd = new Map<number, DmaBuf>();
    this.#buffers = planes.map(
      ({ fd }) => byFd.get(fd) ?? byFd.set(fd, this.own(DmaBuf.wrap(fd))).get(fd)!,
    );
    this.planes = planes.map((plane, i) => ({
      ...plane,
      fd: this.#buffers[i].fd,
      size: this.#buffers[i].size,
    }));
  }

  own<Thing extends { close(): void }>(thing: Thing): Thing {
    this.cleanUps.push(() => thing.close());
    return thing;
  }

  access(block: number): Uint8Array {
    const buffer = this.#buffers[block];
    const bytes = buffer.map();
    if (!this.#accessed.has(buffer)) buffer.beginAccess(this.mode);
    this.#accessed.add(buffer);
    return bytes;
  }

  endAccess(): void {
    for (const buffer of this.#accessed) buffer.endAccess(this.mode);
    this.#accessed.clear();
  }

  idle(): boolean {
    const events = this.mode === 'read' ? { readable: true } : { writable: true };
    return this.#buffers.every(({ fd }) => isFdReady(fd, events));
  }

  async whenIdle(): Promise<void> {
    await Promise.all(this.#buffers.map((buffer) => buffer.whenReady(this.mode)));
  }

  close(): void {
    for (const cleanUp of this.cleanUps.splice(0).reverse()) cleanUp();
  }
}
