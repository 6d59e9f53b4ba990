// The public forms of the calls that make fds.
import { leaveFdToCaller } from './fd-groups.js';
import * as memory from './memory.js';
import * as socket from './socket.js';

/** Creates `size` zero bytes of shared memory, sealed at that size. The caller closes the fd. */
export function createMemfd(name: string, size: number): number {
  return leaveFdToCaller(memory.createMemfd(name, size));
}

/** A second fd for the same file, which the caller closes. */
export function duplicateFd(fd: number): number {
  return leaveFdToCaller(socket.duplicateFd(fd));
}
