// The FIFO's place in the file system, and the ways to open the FIFO without waiting for a peer.
import { chmodSync, constants, openSync, statSync, unlinkSync, type Stats } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { createFifo } from '@pipewire-ts/native-core';
import { PipeWireError, type ErrorCode } from '@pipewire-ts/spa-pod';

const REFUSALS: Record<string, [ErrorCode, string] | undefined> = {
  ENOENT: ['ERR_NOT_FOUND', 'does not exist'],
  ENOTDIR: ['ERR_NOT_FOUND', 'is no folder'],
  EACCES: ['ERR_PERMISSION_DENIED', 'is closed to this user'],
  EROFS: ['ERR_PERMISSION_DENIED', 'is read-only'],
};

/** Returns false if the path was taken already. */
function tryCreate(path: string): boolean {
  try {
    createFifo(path);
    return true;
  } catch (cause) {
    const { code: errno = '', message } = cause as NodeJS.ErrnoException;
    if (errno === 'EEXIST') return false;
    const [code = 'ERR_SYSTEM', state] = REFUSALS[errno] ?? [];
    const reason = state ? `${dirname(path)} ${state}` : message;
    throw new PipeWireError(code, `The FIFO ${path} cannot be made: ${reason}.`, { cause });
  }
}

/** Makes the FIFO unless it exists. `close` removes only a FIFO that this call has made. */
export function provideFifo(filename: string): { path: string; close(): void } {
  const path = resolve(filename);
  const made = tryCreate(path);
  // As with stock, the program at the other end may belong to any user.
  if (made) chmodSync(path, 0o666);
  const stat = (): Stats | undefined => statSync(path, { throwIfNoEntry: false });
  const fifo = stat();
  if (!fifo?.isFIFO()) {
    const message = `pipe.filename must be a FIFO or a free path, but ${path} is another kind of file.`;
    throw new PipeWireError('ERR_INVALID_ARGUMENT', message);
  }
  return {
    path,
    close(): void {
      const present = made ? stat() : undefined;
      if (present?.isFIFO() && present.ino === fifo.ino) unlinkSync(path);
    },
  };
}

const ACCESS = { read: constants.O_RDONLY, write: constants.O_WRONLY, both: constants.O_RDWR };

/** Opens a FIFO for calls that never block. Given an fd, it opens the same FIFO again, even a removed one. */
export function openFifo(fifo: string | number, access: keyof typeof ACCESS): number {
  const path = typeof fifo === 'number' ? `/proc/self/fd/${fifo}` : fifo;
  return openSync(path, ACCESS[access] | constants.O_NONBLOCK);
}
