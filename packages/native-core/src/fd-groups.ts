// Each fd that the addon gives to JavaScript belongs to a group, which closes what is left of it. A
// thread's own group does so when the thread ends.
import { addon } from './addon.js';
import type { Handle } from './memory.js';

/** Releasing the handle closes the group's fds. */
export interface FdGroup {
  readonly id: number;
  readonly handle: Handle<'fd-group'>;
}

interface Bindings {
  createFdGroup(): FdGroup;
  useFdGroup(id: number): void;
  moveFd(fd: number, id?: number): void;
  leaveFdToCaller(fd: number): number;
}

/** A group for a plugin's worker, whose fds can be on their way to or from it when it ends. */
export function createFdGroup(): FdGroup {
  return addon<Bindings>().createFdGroup();
}

/** Puts all further fds of this thread into that group, also those of the public API. */
export function useFdGroup(id: number): void {
  addon<Bindings>().useFdGroup(id);
}

/** Moves an open fd into a group, by default this thread's. */
export function moveFd(fd: number, group?: FdGroup): void {
  addon<Bindings>().moveFd(fd, group?.id);
}

/** Takes a new fd out of this thread's own group, as a user may pass it on to another thread. */
export function leaveFdToCaller(fd: number): number {
  return addon<Bindings>().leaveFdToCaller(fd);
}
