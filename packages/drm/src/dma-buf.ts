import {
  closeFd,
  drmCalls,
  duplicateFd,
  mapView,
  type MappedView,
} from '@pipewire-ts/native-core/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { fstatSync } from 'node:fs';
import { attempt, checkFd, closed, invalid } from './errors.js';
import { readiness, Waits, type WaitOptions } from './wait.js';

const MODES = ['read', 'write', 'readwrite'];

/** What the CPU or a device does with a buffer's bytes. */
export type AccessMode = 'read' | 'write' | 'readwrite';

/** Memory that devices and processes share through an fd. */
export class DmaBuf implements Disposable {
  readonly #waits = new Waits();
  readonly #name: string;
  #fd: number;
  #view?: MappedView;

  private constructor(
    fd: number,
    /** In bytes. */
    readonly size: number,
    /**
     * Whether the fd is a memfd or file, not a DMA-BUF. Such memory has no fences, and no device
     * imports it.
     */
    readonly isPlainMemory: boolean,
    /** Whether the buffer's exporter forbids the CPU to write. */
    readonly isReadOnly: boolean,
  ) {
    this.#fd = fd;
    this.#name = `DMA-BUF of ${size} bytes`;
  }

  /**
   * Wraps a duplicate of `fd`, so the caller still closes the original. A memfd works too, as some
   * producers send one.
   */
  static wrap(fd: number): DmaBuf {
    checkFd(fd);
    return attempt(`wrap fd ${fd} as a DMA-BUF`, () => {
      const file = fstatSync(fd);
      const isPlainMemory = !drmCalls().isDmaBuf(fd);
      if (file.size === 0 || (isPlainMemory && !file.isFile())) {
        throw invalid('the fd of a DMA-BUF, or of a memfd that is not empty', fd);
      }
      const isReadOnly = drmCalls().isReadOnly(fd);
      return new DmaBuf(duplicateFd(fd), file.size, isPlainMemory, isReadOnly);
    });
  }

  /** The buffer's fd, to share with a device or process. It is -1 after `close`. */
  get fd(): number {
    return this.#fd;
  }

  /**
   * All the bytes, in place; the same array each time. Touch them between `beginAccess` and
   * `endAccess`, and keep this object meanwhile. After `close` the array holds zeros.
   * A read-only DMA-BUF gives a copy instead, which each `beginAccess` renews.
   */
  map(): Uint8Array {
    this.#checkOpen();
    this.#view ??= attempt(`map a ${this.#name}`, () =>
      this.#isCopied ? this.#copiedView() : mapView(this.#fd, 0, this.size),
    );
    return this.#view.bytes;
  }

  /**
   * Lets the CPU see what devices wrote. The call blocks while a device uses the buffer, so await
   * `whenReady` first.
   */
  beginAccess(mode: AccessMode): void {
    this.#syncAccess(mode, false);
    const copy = this.#isCopied && this.#view?.bytes;
    if (copy) attempt(`read a ${this.#name}`, () => drmCalls().copyBuffer(this.#fd, copy));
  }

  /** Ends a `beginAccess` of the same mode, so that devices see what was written. */
  endAccess(mode: AccessMode): void {
    this.#syncAccess(mode, true);
  }

  /**
   * Resolves once the implicit fences allow an access: those of writers for reading, and all of them
   * for writing. `close` rejects it.
   */
  async whenReady(mode: AccessMode, options?: WaitOptions): Promise<void> {
    this.#checkAccess(mode);
    const events = mode === 'read' ? { readable: true } : { writable: true };
    await this.#waits.until(readiness(`a ${this.#name}`, this.#fd, events), options);
  }

  /** The fences that `whenReady` would wait for now, as a sync file that the caller closes. */
  exportSyncFile(mode: AccessMode): number {
    return this.#withFences('export', mode, () => drmCalls().exportFences(this.#fd, mode));
  }

  /** Adds a sync file to the implicit fences, as an access of that mode. `fd` stays the caller's. */
  importSyncFile(fd: number, mode: AccessMode): void {
    checkFd(fd);
    this.#withFences('add to', mode, () => drmCalls().importFence(this.#fd, mode, fd));
  }

  /** Idempotent. Unmaps the bytes, and rejects pending waits with `ERR_CLOSED`. */
  close(): void {
    if (this.#fd < 0) return;
    this.#waits.rejectAll(() => closed(this.#name));
    this.#view?.release();
    closeFd(this.#fd);
    this.#fd = -1;
  }

  /** For `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  /** A write to a read-only mapping would be fatal, and drivers refuse to map copy-on-write. */
  get #isCopied(): boolean {
    return this.isReadOnly && !this.isPlainMemory;
  }

  #copiedView(): MappedView {
    const bytes = new Uint8Array(new SharedArrayBuffer(this.size));
    drmCalls().copyBuffer(this.#fd, bytes);
    return { bytes, release: () => bytes.fill(0) };
  }

  #checkOpen(): void {
    if (this.#fd < 0) throw closed(this.#name);
  }

  #checkAccess(mode: AccessMode): void {
    if (!MODES.includes(mode)) throw invalid("the mode 'read', 'write' or 'readwrite'", mode);
    this.#checkOpen();
  }

  #syncAccess(mode: AccessMode, ending: boolean): void {
    this.#checkAccess(mode);
    if (this.isReadOnly && mode !== 'read') {
      throw new PipeWireError('ERR_PERMISSION_DENIED', `The ${this.#name} is read-only`);
    }
    if (this.isPlainMemory) return;
    attempt(`synchronise a ${this.#name}`, () => drmCalls().syncAccess(this.#fd, mode, ending));
  }

  #withFences<Result>(verb: string, mode: AccessMode, call: () => Result): Result {
    this.#checkAccess(mode);
    const action = `${verb} the fences of a ${this.#name}`;
    if (this.isPlainMemory) {
      throw new PipeWireError('ERR_UNSUPPORTED', `Cannot ${action}: it is plain memory`);
    }
    return attempt(action, call);
  }
}
