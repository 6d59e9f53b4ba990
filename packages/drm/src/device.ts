import { drmCalls, duplicateFd } from '@pipewire-ts/native-core/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { closeSync, openSync, statSync } from 'node:fs';
import { formatDeviceId } from './device-id.js';
import { findDrmDevice } from './device-list.js';
import { attempt, checkFd, closed, failure, invalid } from './errors.js';
import { OpenNode } from './open-node.js';
import { SyncTimeline } from './timeline.js';

const DRM_MAJOR = 226;

/** A DMA-BUF that a device's driver has accepted. */
export interface ImportedBuffer extends Disposable {
  /** The GEM handle on the device's `fd`. All imports of one buffer share a handle. */
  readonly handle: number;
  /** Idempotent. The handle goes with the buffer's last import. */
  close(): void;
}

/** An open DRM device. Its imports and timelines keep working after it is closed. */
export class DrmDevice implements Disposable {
  /** As in {@link listDrmDevices}, whichever node was opened. */
  readonly id: bigint;
  /** The name that the driver gives itself. */
  readonly driver: string;
  /** Whether the driver has timeline sync objects, which explicit sync needs. */
  readonly supportsTimelines: boolean;
  readonly #node: OpenNode;
  readonly #importCounts = new Map<number, number>();
  #closed = false;

  private constructor(fd: number, path: string, id: bigint) {
    this.id = id;
    this.driver = drmCalls().driverName(fd);
    this.supportsTimelines = drmCalls().supportsTimelines(fd);
    this.#node = new OpenNode(fd, `${path} (${this.driver})`);
  }

  /**
   * Opens a node by its path, or a device by the `dev_t` of either node. The latter takes the render
   * node if there is one.
   * @example
   * ```ts
   * const device = DrmDevice.open(listDrmDevices()[0].id);
   * const timeline = device.createTimeline();
   * timeline.signal(1n);
   * await timeline.wait(1n);
   * timeline.close();
   * device.close();
   * ```
   */
  static open(idOrPath: bigint | string): DrmDevice {
    const path = typeof idOrPath === 'string' ? idOrPath : pathOf(idOrPath);
    const action = `open the DRM device ${path}`;
    // Merely opening another kind of file can block, or have effects.
    const file = attempt(action, () => statSync(path, { bigint: true }));
    if (!file.isCharacterDevice() || !formatDeviceId(file.rdev).startsWith(`${DRM_MAJOR}:`)) {
      throw invalid('a DRM node, such as /dev/dri/renderD128', path);
    }
    const fd = attempt(action, () => openSync(path, 'r+'));
    try {
      return new DrmDevice(fd, path, findDrmDevice(file.rdev)?.id ?? file.rdev);
    } catch (cause) {
      closeSync(fd);
      throw failure(action, cause);
    }
  }

  /** The open node, or -1 after `close`. */
  get fd(): number {
    return this.#closed ? -1 : this.#node.fd;
  }

  /**
   * Imports a DMA-BUF, whose fd stays the caller's. A refusal is `ERR_IMPORT_FAILED`, with the errno
   * in `cause.code`.
   */
  import(fd: number): ImportedBuffer {
    checkFd(fd);
    const node = this.#openNode();
    const counts = this.#importCounts;
    const handle = attempt(
      `import a DMA-BUF into ${node.name}`,
      () => drmCalls().importBuffer(node.fd, fd),
      'ERR_IMPORT_FAILED',
    );
    counts.set(handle, (counts.get(handle) ?? 0) + 1);
    node.retain();
    let open = true;
    const close = (): void => {
      if (!open) return;
      open = false;
      const others = counts.get(handle)! - 1;
      if (others > 0) counts.set(handle, others);
      else counts.delete(handle);
      node.release(others > 0 ? undefined : () => drmCalls().closeBuffer(node.fd, handle));
    };
    return { handle, close, [Symbol.dispose]: close };
  }

  /** A new timeline at point 0. Throws `ERR_UNSUPPORTED` without `supportsTimelines`. */
  createTimeline(): SyncTimeline {
    return this.#timeline('create', (device) => drmCalls().createSyncobj(device));
  }

  /** The timeline behind a sync object's fd, from any device or process. `fd` stays the caller's. */
  importTimeline(fd: number): SyncTimeline {
    checkFd(fd);
    return this.#timeline('import', (device) => drmCalls().importSyncobj(device, fd), fd);
  }

  /** Closes the device's node, once its imports and timelines are closed too. Idempotent. */
  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#node.release();
  }

  /** For `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  #openNode(): OpenNode {
    if (this.#closed) throw closed(`DRM device ${this.#node.name}`);
    return this.#node;
  }

  #timeline(verb: string, makeHandle: (device: number) => number, fd?: number): SyncTimeline {
    const node = this.#openNode();
    if (!this.supportsTimelines) {
      throw new PipeWireError('ERR_UNSUPPORTED', `${node.name} has no timeline sync objects`);
    }
    return attempt(`${verb} a timeline on ${node.name}`, () => {
      const handle = makeHandle(node.fd);
      try {
        const own = fd === undefined ? drmCalls().exportSyncobj(node.fd, handle) : duplicateFd(fd);
        return new SyncTimeline(node, handle, own);
      } catch (error) {
        drmCalls().destroySyncobj(node.fd, handle);
        throw error;
      }
    });
  }
}

function pathOf(id: bigint): string {
  const name = formatDeviceId(id);
  const device = findDrmDevice(id);
  const path = device?.renderNode ?? device?.primaryNode;
  if (path === undefined)
    throw new PipeWireError('ERR_NOT_FOUND', `There is no DRM device ${name}`);
  return path;
}
