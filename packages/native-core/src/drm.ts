import { addon } from './addon.js';

/** What is done with a buffer's bytes. */
export type AccessMode = 'read' | 'write' | 'readwrite';

/**
 * The ioctls under `@pipewire-ts/drm`. `device`, `heap` and `buffer` are fds, and the caller closes
 * each fd that is returned. Errors are shaped like those of node:fs.
 */
export interface DrmCalls {
  readonly pageBytes: number;
  driverName(device: number): string;
  supportsTimelines(device: number): boolean;
  /** Gives a GEM handle: the same one for a buffer that this open file already has. */
  importBuffer(device: number, buffer: number): number;
  closeBuffer(device: number, handle: number): void;
  /** Gives a DMA-BUF, and leaves a handle that goes when the primary node `device` is closed. */
  allocateDumb(this: void, device: number, size: number): number;
  allocateFromHeap(this: void, heap: number, size: number): number;
  /** `memfd` is sealed against shrinking, and `size` is a whole number of pages. */
  allocateUdmabuf(device: number, memfd: number, size: number): number;
  isDmaBuf(fd: number): boolean;
  isReadOnly(fd: number): boolean;
  /** Fills `target` from the start of a buffer, which need not be writable. */
  copyBuffer(buffer: number, target: Uint8Array): void;
  /** Beginning blocks until the buffer's implicit fences allow the access. */
  syncAccess(buffer: number, mode: AccessMode, ending: boolean): void;
  exportFences(buffer: number, mode: AccessMode): number;
  importFence(buffer: number, mode: AccessMode, syncFile: number): void;
  /** Gives a handle. */
  createSyncobj(device: number): number;
  destroySyncobj(device: number, handle: number): void;
  exportSyncobj(device: number, handle: number): number;
  /** Gives a new handle each time. */
  importSyncobj(device: number, fd: number): number;
  /** Of a binary sync object. */
  exportSyncFile(device: number, handle: number): number;
  /** Into a binary sync object. */
  importSyncFile(device: number, handle: number, syncFile: number): void;
  /** Point 0 stands for the fence of a binary sync object. */
  transferFence(device: number, from: number, fromPoint: bigint, to: number, toPoint: bigint): void;
  signalPoint(device: number, handle: number, point: bigint): void;
  signalledPoint(device: number, handle: number): bigint;
  /** With `submitted`, it is enough that the point has a fence. */
  hasReached(device: number, handle: number, point: bigint, submitted: boolean): boolean;
  /** Signals `event` once `hasReached` holds. Gives EINVAL before Linux 6.6. */
  notifyAtPoint(
    device: number,
    handle: number,
    point: bigint,
    submitted: boolean,
    event: number,
  ): void;
}

/** The addon's calls for DRM devices, DMA-BUFs and sync objects. */
export function drmCalls(): DrmCalls {
  return addon<{ drm: DrmCalls }>().drm;
}
