import { readdirSync, readlinkSync } from 'node:fs';

/** What each of this process's fds stands for. */
export const openFiles = () =>
  readdirSync('/proc/self/fd').flatMap((fd) => {
    try {
      return readlinkSync(`/proc/self/fd/${fd}`).replace(/:\[\d+]/, '');
    } catch {
      // It was the listing's own.
      return [];
    }
  });
