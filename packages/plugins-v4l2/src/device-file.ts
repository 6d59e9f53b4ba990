import { v4l2Calls, type V4l2Identity } from '@pipewire-ts/native-core';
import type { PluginArgs } from '@pipewire-ts/spa-node';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { closeSync, constants, openSync, statSync } from 'node:fs';
import { inspect } from 'node:util';

/** The major number of all V4L2 devices. */
const VIDEO_MAJOR = 81;
const FORBIDDEN = [
  'ERR_PERMISSION_DENIED',
  "permission is denied. Members of the group 'video' usually have it",
];
const UNPLUGGED = ['ERR_DISCONNECTED', 'it has been unplugged'];
const CAUSES: Record<string, string[] | undefined> = {
  EACCES: FORBIDDEN,
  EPERM: FORBIDDEN,
  EBUSY: ['ERR_BUSY', 'it is busy. Stop the program that is using it'],
  ENOENT: ['ERR_NOT_FOUND', 'there is no such device'],
  ENODEV: UNPLUGGED,
  ENXIO: UNPLUGGED,
};

/** Whether an error from the system means that the device has gone. */
export function isUnplugged(error: unknown): boolean {
  return CAUSES[(error as NodeJS.ErrnoException).code ?? ''] === UNPLUGGED;
}

/** Says "Cannot `action` `path`", and why. */
function failure(action: string, path: string, cause: unknown): PipeWireError {
  if (cause instanceof PipeWireError) return cause;
  const { code: errno = '', message } = cause as NodeJS.ErrnoException;
  const [code, reason] = CAUSES[errno] ?? ['ERR_SYSTEM', message];
  return new PipeWireError(code, `Cannot ${action} ${path}: ${reason}.`, { cause });
}

/** The argument `path`, which all but the monitor take. */
export function pathOf({ path = '/dev/video0' }: PluginArgs): string {
  if (typeof path === 'string' && /^[^\0]+$/.test(path)) return path;
  throw new PipeWireError(
    'ERR_INVALID_ARGUMENT',
    `path must name a device, such as /dev/video0, but is ${inspect(path)}.`,
  );
}

/** An open capture device. That alone keeps nobody else from using it. */
export class DeviceFile {
  readonly identity: V4l2Identity;
  #fd = -1;

  /** @throws `ERR_UNSUPPORTED` for any other kind of file. */
  constructor(readonly path: string) {
    try {
      // Merely opening another kind of device can set it off.
      const file = statSync(path);
      if (!file.isCharacterDevice() || ((file.rdev >> 8) & 0xfff) !== VIDEO_MAJOR)
        throw this.unsupported('is not a V4L2 device');
      this.#fd = openSync(path, constants.O_RDWR | constants.O_NONBLOCK);
      this.identity = v4l2Calls().identify(this.#fd);
      if (!this.identity.captures) throw this.unsupported('does not stream captured video');
    } catch (cause) {
      this.close();
      throw failure('open', path, cause);
    }
  }

  get fd(): number {
    return this.#fd;
  }

  /** The properties that PipeWire's own V4L2 plugin gives its devices and nodes too. */
  get props(): Record<string, string> {
    return {
      'device.api': 'v4l2',
      'object.path': `v4l2:${this.path}`,
      'api.v4l2.path': this.path,
      'api.v4l2.cap.driver': this.identity.driver,
      'api.v4l2.cap.card': this.identity.card,
      'api.v4l2.cap.bus_info': this.identity.bus,
    };
  }

  unsupported(problem: string): PipeWireError {
    return new PipeWireError('ERR_UNSUPPORTED', `${this.path} ${problem}.`);
  }

  failure(action: string, cause: unknown): PipeWireError {
    return failure(action, this.path, cause);
  }

  /** Runs system calls, and names the device in their error. */
  attempt<Result>(action: string, calls: () => Result): Result {
    try {
      return calls();
    } catch (cause) {
      throw this.failure(action, cause);
    }
  }

  /** The same, for calls without which the file is of no use. */
  orClose<Result>(action: string, calls: () => Result): Result {
    try {
      return calls();
    } catch (cause) {
      this.close();
      throw this.failure(action, cause);
    }
  }

  /** Idempotent. */
  close(): void {
    if (this.#fd >= 0) closeSync(this.#fd);
    this.#fd = -1;
  }
}
