// For a process with --expose-gc. Loaded with --import, it prints its figures on SIGUSR2.
import { readdirSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { isMainThread } from 'node:worker_threads';

export async function measure() {
  // The bytes of buffers are freed after the collection.
  for (let i = 0; i < 3; i++) await setImmediate(globalThis.gc());
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  const fds = readdirSync('/proc/self/fd').length;
  return { held: heapUsed + arrayBuffers, peak: process.resourceUsage().maxRSS * 1024, fds };
}

if (isMainThread) process.on('SIGUSR2', async () => console.log(JSON.stringify(await measure())));
