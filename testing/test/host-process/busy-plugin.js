import { openSync, readFileSync, readvSync } from 'node:fs';
import { defineNode } from '@pipewire-ts/spa-node';

const BUSY_MS = 130;

/** Allocates nothing, as a thread sleeps during a collection. */
function count() {
  for (let i = 0; i < 100_000; i++);
}

function spin(step = count) {
  for (const end = performance.now() + BUSY_MS; performance.now() < end;) step();
}

/** The kernel's priority of this thread, which is negative for a realtime one. */
const priority = () =>
  Number(readFileSync('/proc/thread-self/stat', 'utf8').split(') ')[1].split(' ')[15]);

// Is busy where a message says, and reports its priority before that.
export default defineNode({
  name: 'busy',
  outputs: { out: 'audio' },
  create(host) {
    if (host.args.busy) spin();
    let inProcess;
    const sameMegabyte = Array(200).fill(Buffer.alloc(2 ** 20, 1));
    const works = {
      nothing() {},
      message: spin,
      timer: () => new Promise((resolve) => setTimeout(() => resolve(spin()))),
      process: () => new Promise((resolve) => (inProcess = resolve)),
      collection: () => spin(globalThis.gc),
      read: () => void readFileSync(host.args.largeFile),
      // Needs no fresh memory, so even a kernel without preemption yields often.
      random: () => void readvSync(openSync('/dev/urandom'), sameMegabyte),
    };
    return {
      async message(name) {
        const realtime = priority() < 0;
        await works[name]();
        host.postMessage(realtime);
      },
      process() {
        inProcess?.(spin());
        inProcess = undefined;
      },
    };
  },
});
