// What a plugin needs for pipes, and `node:fs` lacks.
import { addon } from './addon.js';

interface Bindings {
  createFifo(path: string): void;
  readFd(fd: number, bytes: Uint8Array, offset: number, length: number): number;
  writeFd(fd: number, bytes: Uint8Array, offset: number, length: number): number;
}

/**
 * Makes a named pipe (FIFO), with the mode 0666 less the umask.
 * @throws An error like those of `node:fs`, such as `EEXIST`.
 */
export function createFifo(path: string): void {
  addon<Bindings>().createFifo(path);
}

/**
 * Reads up to `length` bytes into `bytes` at `offset`. It suits a non-blocking fd in a plugin's
 * `process`: where `fs.readSync` would allocate an error, it allocates nothing.
 * @returns The number of bytes read, 0 at the end of the file, or a negative errno such as
 * `-os.constants.errno.EAGAIN`.
 */
export function readFd(fd: number, bytes: Uint8Array, offset: number, length: number): number {
  return addon<Bindings>().readFd(fd, bytes, offset, length);
}

/**
 * Writes up to `length` bytes from `bytes` at `offset`. Like {@link readFd}, it allocates nothing.
 * @returns The number of bytes written, or a negative errno such as `-os.constants.errno.EPIPE`.
 */
export function writeFd(fd: number, bytes: Uint8Array, offset: number, length: number): number {
  return addon<Bindings>().writeFd(fd, bytes, offset, length);
}
