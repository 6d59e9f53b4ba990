import { addon } from './addon.js';

declare const kind: unique symbol;

/**
 * One share of a native object. The realtime cycle holds a separate share, so releasing is always
 * safe.
 */
export interface Handle<Kind extends string> {
  /** Exists only in the type, and keeps handles of different kinds apart. */
  readonly [kind]: Kind;
}

/** Shared memory, mapped for reading and writing. */
export type Mapping = Handle<'mapping'>;

/** A private duplicate of an eventfd. */
export type EventFd = Handle<'eventfd'>;

/** Bytes of a file that JavaScript reads and writes in place. */
export interface MappedView {
  /** Lies in a SharedArrayBuffer. After `release` it holds zeros, and touching it is harmless. */
  readonly bytes: Uint8Array;
  /** Unmaps the file. Idempotent. */
  release(): void;
}

interface Bindings {
  pageBytes: number;
  mapView(
    fd: number,
    offset: number,
    size: number,
    host: Uint8Array,
  ): { handle: Handle<'view'>; start: number };
  createMemfd(name: string, size: number): number;
  createEventFd(): number;
  clearEventFd(fd: number): void;
  cannotShrink(fd: number): boolean;
  holdEventFd(fd: number): EventFd;
  mapMemory(fd: number, offset: number, size: number): Mapping;
  releaseHandle(handle: Handle<string>): void;
}

/** Creates `size` zero bytes of shared memory, sealed at that size, in an fd of this thread's group. */
export function createMemfd(name: string, size: number): number {
  return addon<Bindings>().createMemfd(name, size);
}

/** Whether a file is a DMA-BUF, or a memfd that is sealed against shrinking. It adds that seal if it may. */
export function cannotShrink(fd: number): boolean {
  return addon<Bindings>().cannotShrink(fd);
}

/** Creates a non-blocking eventfd. The caller closes it. */
export function createEventFd(): number {
  return addon<Bindings>().createEventFd();
}

/** Resets an eventfd's count. It never blocks. */
export function clearEventFd(fd: number): void {
  addon<Bindings>().clearEventFd(fd);
}

/** Duplicates an eventfd for the realtime cycle. The caller keeps `fd`. */
export function holdEventFd(fd: number): EventFd {
  return addon<Bindings>().holdEventFd(fd);
}

/** Maps bytes that must lie within the file, at any offset. The mapping outlives `fd`. */
export function mapMemory(fd: number, offset: number, size: number): Mapping {
  return addon<Bindings>().mapMemory(fd, offset, size);
}

/**
 * Part of a file as an array. It is mapped over part of a buffer that V8 allocated,
 * since Electron forbids external ones. Keep the result for as long as its bytes are used.
 * @example
 * ```ts
 * const fd = createMemfd('table', 4096);
 * const view = mapView(fd, 0, 4096);
 * closeFd(fd); // the mapping outlives the fd
 * view.bytes[0] = 1;
 * view.release();
 * ```
 */
export function mapView(fd: number, offset: number, size: number): MappedView {
  const native = addon<Bindings>();
  const host = new SharedArrayBuffer(size + 3 * native.pageBytes);
  const { handle, start } = native.mapView(fd, offset, size, new Uint8Array(host));
  return { bytes: new Uint8Array(host, start, size), release: () => releaseHandle(handle) };
}

/** Lets go of a native object now, not at the next garbage collection. Idempotent. */
export function releaseHandle(handle: Handle<string>): void {
  addon<Bindings>().releaseHandle(handle);
}
