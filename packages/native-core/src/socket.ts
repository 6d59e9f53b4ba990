import { addon } from './addon.js';

export * from './fd-groups.js';

/** A connected Unix stream socket that never blocks. */
export interface Socket {
  /** Returns how many bytes went out. The fds, at most 253, went with them unless that is 0. */
  send(bytes: Uint8Array, fds: readonly number[]): number;
  /**
   * Returns how many bytes came: 0 at the end of the stream, -1 if there are none yet.
   * Fds that came are appended to `fds`, and the caller closes them.
   */
  receive(into: Uint8Array, fds: number[]): number;
  /** Whether to call back while there is something to receive, as it does at first. */
  awaitReadable(enabled: boolean): void;
  /** Whether to call back also while the socket can be written to. */
  awaitWritable(enabled: boolean): void;
  /** Whether the open socket keeps the process alive, as it does at first. */
  keepProcessAlive(keep: boolean): void;
  close(): void;
}

/** A connection, and who made it as the kernel tells. The caller closes the fd. */
export interface AcceptedPeer {
  fd: number;
  pid: number;
  uid: number;
  gid: number;
}

interface Bindings {
  listenUnix(path: string, mode: number): number;
  acceptUnix(fd: number): AcceptedPeer | undefined;
  tryLockFile(fd: number): boolean;
  Socket: new (fd: number, onReady: () => void) => Socket;
  connectUnix(path: string): number;
  createSocketPair(): [number, number];
  duplicateFd(fd: number): number;
  closeFd(fd: number): void;
}

/** Connects to a path, or to the abstract socket `@name`, and returns the fd. */
export function connectUnix(path: string): number {
  return addon<Bindings>().connectUnix(path);
}

/** Makes a socket file with the given mode, and returns the fd that listens on it. */
export function listenUnix(path: string, mode: number): number {
  return addon<Bindings>().listenUnix(path, mode);
}

/** Undefined if no connection is waiting. */
export function acceptUnix(fd: number): AcceptedPeer | undefined {
  return addon<Bindings>().acceptUnix(fd);
}

/** Takes an exclusive `flock`, and returns false if someone else has it. */
export function tryLockFile(fd: number): boolean {
  return addon<Bindings>().tryLockFile(fd);
}

/** The fds of two sockets that are connected to each other. */
export function createSocketPair(): [number, number] {
  return addon<Bindings>().createSocketPair();
}

/** Takes over a socket's fd, and calls `onReady` while there is something to receive. */
export function openSocket(fd: number, onReady: () => void): Socket {
  return new (addon<Bindings>().Socket)(fd, onReady);
}

/** A second fd for the same file, in this thread's group. */
export function duplicateFd(fd: number): number {
  return addon<Bindings>().duplicateFd(fd);
}

/** Closes an fd that came from this package. */
export function closeFd(fd: number): void {
  addon<Bindings>().closeFd(fd);
}
