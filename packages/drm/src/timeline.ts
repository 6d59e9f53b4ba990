import { closeFd, createEventFd, drmCalls, watchFd } from '@pipewire-ts/native-core/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { attempt, checkFd, checkUint64, closed, errnoOf, invalid } from './errors.js';
import type { OpenNode } from './open-node.js';
import { Waits, type WaitOptions } from './wait.js';

/** For {@link SyncTimeline.wait}. */
export interface PointWaitOptions extends WaitOptions {
  /** Waits only until the point has a fence, signalled or not, which `exportSyncFile` needs. */
  submitted?: boolean;
}

const POLL_INTERVAL_MS = 1;

/**
 * A DRM timeline sync object, from {@link DrmDevice.createTimeline} or `importTimeline`. Points are
 * unsigned and of 64 bits. A signalled point implies all earlier ones, and 0 is always signalled.
 */
export class SyncTimeline implements Disposable {
  readonly #node: OpenNode;
  readonly #handle: number;
  readonly #name: string;
  readonly #waits = new Waits();
  #fd: number;

  /** @internal */
  constructor(node: OpenNode, handle: number, fd: number) {
    node.retain();
    this.#node = node;
    this.#handle = handle;
    this.#fd = fd;
    this.#name = `timeline on ${node.name}`;
  }

  /** The sync object, to share with another process or API. -1 after `close`. */
  get fd(): number {
    return this.#fd;
  }

  /** The highest point that is signalled. */
  signalledPoint(): bigint {
    return this.#use('read', 0n, (device) => drmCalls().signalledPoint(device, this.#handle));
  }

  /** Signals a point, which takes effect once the fences of earlier points have signalled. */
  signal(point: bigint): void {
    this.#use('signal', point, (device) => {
      if (point > 0n) drmCalls().signalPoint(device, this.#handle, point);
    });
  }

  /** Whether a point is signalled now. False for a point that has no fence yet. */
  isSignalled(point: bigint): boolean {
    return this.#hasReached(point, false);
  }

  /** Resolves once a point is signalled, even one without a fence yet. `close` rejects it. */
  async wait(point: bigint, options: PointWaitOptions = {}): Promise<void> {
    checkUint64('a point', point);
    const { submitted = false } = options;
    await this.#waits.until(
      {
        name: `point ${point} of the ${this.#name}`,
        holds: () => this.#hasReached(point, submitted),
        watch: (check) => this.#watch(point, submitted, check),
      },
      options,
    );
  }

  /**
   * A point's fence as a sync file, which the caller closes. Throws `ERR_NOT_FOUND` if it has none
   * yet: first `wait` with `submitted`.
   */
  exportSyncFile(point: bigint): number {
    return this.#throughBinary('export', point, (device, binary) => {
      if (!this.#hasReached(point, true)) {
        const message = `Point ${point} of the ${this.#name} has no fence yet`;
        throw new PipeWireError('ERR_NOT_FOUND', `${message}; wait for it with "submitted"`);
      }
      drmCalls().transferFence(device, this.#handle, point, binary, 0n);
      return drmCalls().exportSyncFile(device, binary);
    });
  }

  /** Makes a point signal when a sync file does. `fd` stays the caller's. */
  importSyncFile(point: bigint, fd: number): void {
    checkFd(fd);
    this.#throughBinary('import a sync file into', point, (device, binary) => {
      drmCalls().importSyncFile(device, binary, fd);
      drmCalls().transferFence(device, binary, 0n, this.#handle, point);
    });
  }

  /**
   * Lets go of the timeline, which other processes can go on using. Pending waits reject with
   * `ERR_CLOSED`. Idempotent.
   */
  close(): void {
    if (this.#fd < 0) return;
    closeFd(this.#fd);
    this.#fd = -1;
    this.#waits.rejectAll(() => closed(this.#name));
    this.#node.release(() => drmCalls().destroySyncobj(this.#node.fd, this.#handle));
  }

  /** For `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  #use<Result>(verb: string, point: bigint, calls: (device: number) => Result): Result {
    checkUint64('a point', point);
    if (this.#fd < 0) throw closed(this.#name);
    return attempt(`${verb} the ${this.#name}`, () => calls(this.#node.fd));
  }

  #hasReached(point: bigint, submitted: boolean): boolean {
    return this.#use(
      'read',
      point,
      // To the kernel, point 0 means a binary sync object's fence.
      (device) => point === 0n || drmCalls().hasReached(device, this.#handle, point, submitted),
    );
  }

  /** Sync files go in and out of binary sync objects only. */
  #throughBinary<Result>(
    verb: string,
    point: bigint,
    calls: (device: number, binary: number) => Result,
  ): Result {
    if (point === 0n) throw invalid('a point above 0, which alone can have a fence', point);
    return this.#use(verb, point, (device) => {
      const binary = drmCalls().createSyncobj(device);
      try {
        return calls(device, binary);
      } finally {
        drmCalls().destroySyncobj(device, binary);
      }
    });
  }

  #watch(point: bigint, submitted: boolean, check: () => void): { close(): void } {
    const event = createEventFd();
    try {
      drmCalls().notifyAtPoint(this.#node.fd, this.#handle, point, submitted, event);
      return watchFd(event, { readable: true }, check);
    } catch (error) {
      if (errnoOf(error) !== 'EINVAL') throw error;
      // Before Linux 6.6 the only other way is a wait that blocks a thread and cannot be cancelled.
      const timer = setInterval(check, POLL_INTERVAL_MS);
      return { close: () => clearInterval(timer) };
    } finally {
      closeFd(event);
    }
  }
}
