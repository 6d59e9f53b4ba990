import { drmCalls, isFdReady, type AccessMode } from '@pipewire-ts/native-core/internal';
import type { DmaBufAllocation } from '@pipewire-ts/spa-node/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { DmaBuf } from '../dma-buf.js';
import { attempt } from '../errors.js';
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

  get mappable(): boolean {
    try {
      for (const { fd } of new Set(this.#buffers)) checkMappable(fd);
      return true;
    } catch {
      return false;
    }
  }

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
    const bytes = mapped(buffer);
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

  async whenIdle(signal?: AbortSignal): Promise<void> {
    await Promise.all(this.#buffers.map((buffer) => buffer.whenReady(this.mode, { signal })));
  }

  close(): void {
    for (const cleanUp of this.cleanUps.splice(0).reverse()) cleanUp();
  }
}

function mapped(buffer: DmaBuf): Uint8Array {
  try {
    return buffer.map();
  } catch (cause) {
    const { code, message } = cause as PipeWireError;
    const remedy = 'Use its resource or fd, or give a consumer the option cpuAccess: true.';
    throw new PipeWireError(code, `${message}. ${remedy}`, { cause });
  }
}

/**
 * Throws unless the CPU can read a DMA-BUF, and never waits. The producer's flags say nothing of
 * that: compositors mark no DMA-BUF as mappable, though many can be mapped.
 */
export function checkMappable(fd: number): void {
  const buffer = DmaBuf.wrap(fd);
  try {
    // Its `map` would copy all of it.
    if (buffer.isReadOnly)
      return attempt('map a read-only DMA-BUF', () => drmCalls().copyBuffer(fd, new Uint8Array(1)));
    buffer.map();
    if (!isFdReady(fd, { readable: true })) return;
    buffer.beginAccess('read');
    buffer.endAccess('read');
  } finally {
    buffer.close();
  }
}
