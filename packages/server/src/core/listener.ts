import { chmodSync, chownSync, closeSync, constants, lstatSync, openSync, rmSync } from 'node:fs';
import {
  acceptUnix,
  closeFd,
  connectUnix,
  listenUnix,
  tryLockFile,
  watchFd,
  type AcceptedPeer,
} from '@pipewire-ts/native-core/internal';
import { PipeWireError } from '@pipewire-ts/spa-pod';

/** How long to leave a listener alone while there are no fds to accept with. */
const BACK_OFF_MS = 200;

/** A socket's file, and who can connect to it. */
export interface SocketFile {
  path: string;
  mode: number;
  uid?: number;
  gid?: number;
}

/** Accepts connections on an fd, which stays the caller's, until the result is called. */
export function acceptOn(fd: number, accepted: (peer: AcceptedPeer) => void): () => void {
  let timer: NodeJS.Timeout | undefined;
  let watch: { close(): void } | undefined;
  const attempt = (step: () => void): void => {
    try {
      step();
    } catch {
      watch?.close();
      timer = setTimeout(() => attempt(start), BACK_OFF_MS);
    }
  };
  const accept = (): void => {
    const peer = acceptUnix(fd);
    if (peer) accepted(peer);
  };
  const start = (): void => void (watch = watchFd(fd, { readable: true }, () => attempt(accept)));
  start();
  return () => {
    clearTimeout(timer);
    watch?.close();
  };
}

/**
 * Listens on a socket until the result is called.
 * @throws `ERR_IN_USE` if another server has it, or a file of another kind is in the way.
 */
export function listenOn(
  { path, mode, uid = -1, gid = -1 }: SocketFile,
  accepted: (peer: AcceptedPeer) => void,
): () => void {
  const inUse = (what: string): Error =>
    new PipeWireError('ERR_IN_USE', `Cannot listen on ${path}: ${what}. Choose another name.`);
  const lock = openSync(
    `${path}.lock`,
    constants.O_CREAT | constants.O_RDWR | constants.O_NOFOLLOW,
    0o600,
  );
  try {
    if (!tryLockFile(lock) || answers(path)) throw inUse('another server is running there');
    if (lstatSync(path, { throwIfNoEntry: false })?.isSocket() === false)
      throw inUse('a file that is no socket is in the way');
    rmSync(path, { force: true });
    const fd = listenUnix(path, 0o600);
    try {
      // In this order, so that the mode never applies to the wrong group.
      if (uid >= 0 || gid >= 0) chownSync(path, uid, gid);
      chmodSync(path, mode);
    } catch (cause) {
      closeFd(fd);
      for (const file of [path, `${path}.lock`]) rmSync(file, { force: true });
      const message = `Cannot give ${path} its owner and mode: ${(cause as Error).message}`;
      throw new PipeWireError('ERR_INVALID_CONFIG', message, { cause });
    }
    const stop = acceptOn(fd, accepted);
    return () => {
      stop();
      closeFd(fd);
      for (const file of [path, `${path}.lock`]) rmSync(file, { force: true });
      closeSync(lock);
    };
  } catch (error) {
    closeSync(lock);
    throw error;
  }
}

/** A socket that systemd holds has no lock. */
function answers(path: string): boolean {
  try {
    closeFd(connectUnix(path));
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EAGAIN';
  }
}
