// A server with the options in the argument. It tells its socket, and its memory whenever it is asked.
import { readdirSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { startServer } from '@pipewire-ts/server';

const warnings = [];
const options = JSON.parse(process.argv[2]);
const server = await startServer({ ...options, onWarning: (text) => warnings.push(text) });
process.on('message', async () => {
  // The bytes of buffers are freed after the collection.
  for (let i = 0; i < 3; i++) await setImmediate(globalThis.gc());
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  const fds = readdirSync('/proc/self/fd').length;
  const peak = process.resourceUsage().maxRSS * 1024;
  process.send({ held: heapUsed + arrayBuffers, peak, fds, warnings });
});
process.on('disconnect', () => void server.close());
process.send(server.remote);
