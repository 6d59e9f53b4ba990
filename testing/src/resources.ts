import { readdirSync, readFileSync } from 'node:fs';

/** How many fds, PipeWire mappings and threads this process has. */
export function heldResources(): { fds: number; mappings: number; threads: number } {
  return {
    fds: readdirSync('/proc/self/fd').length,
    mappings: readFileSync('/proc/self/maps', 'utf8').split('memfd:pipewire').length - 1,
    threads: readdirSync('/proc/self/task').length,
  };
}
