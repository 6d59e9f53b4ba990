import { readdirSync, readFileSync, readlinkSync } from 'node:fs';

/** How many fds, PipeWire mappings and threads this process has. */
export function heldResources(): { fds: number; mappings: number; threads: number } {
  return {
    fds: readdirSync('/proc/self/fd').length,
    mappings: readFileSync('/proc/self/maps', 'utf8').split('memfd:pipewire').length - 1,
    threads: readdirSync('/proc/self/task').length,
  };
}

/** What each of this process's fds stands for. */
export function openFiles(): string[] {
  return readdirSync('/proc/self/fd').flatMap((fd) => {
    try {
      return readlinkSync(`/proc/self/fd/${fd}`).replace(/:\[\d+]/, '');
    } catch {
      // The fd of the listing itself is closed by now.
      return [];
    }
  });
}
