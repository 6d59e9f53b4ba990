// Ends workers that have everything open, and prints what the process holds before and after:
// workers.js HOW
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { connect } from '@pipewire-ts/client';
import { startServer } from '@pipewire-ts/server';
import * as streams from '@pipewire-ts/stream';
import { openFiles } from '@pipewire-ts/testing';
import { openEachKind } from './streams.js';

const { exportNode, openPlayback, openVideoCapture } = streams;
const OWN_BUFFERS = new URL(
  '../../../packages/stream/test/plugins/own-buffers.js',
  import.meta.url,
);

async function openServer() {
  const { remote } = await startServer();
  await openPlayback(await connect({ remote }), { rate: 48000, channels: 2, format: 'S16' });
}

/** Node itself leaks the fd of a module that a terminated worker is reading. So none is left to read. */
function loadEachKind() {
  const openers = Object.entries(streams).filter(([name]) => name.startsWith('open'));
  return Promise.allSettled(openers.map(([, open]) => open()));
}

async function openAll(how) {
  await loadEachKind();
  if (how === 'is terminated with a server') await openServer();
  const core = await connect();
  const camera = await exportNode(core, OWN_BUFFERS);
  const frames = await openVideoCapture(core, { target: camera.id });
  await frames[Symbol.asyncIterator]().next();
  if (how === 'is terminated while opening') parentPort.postMessage('opening');
  await openEachKind(core);
  if (how === 'exits') process.exit();
  if (how === 'throws') throw new Error('On purpose');
  parentPort.postMessage('open');
}

async function runWorker(how, round) {
  const worker = new Worker(import.meta.filename, { workerData: how });
  worker.on('error', (error) => {
    if (error.message !== 'On purpose') throw error;
  });
  worker.once('message', () => sleep(37 * round).then(() => worker.terminate()));
  await new Promise((resolve) => worker.on('exit', resolve));
}

function held() {
  const mappings = readFileSync('/proc/self/maps', 'utf8').match(/memfd:\S+/g) ?? [];
  return { fds: openFiles().sort(), mappings };
}

if (isMainThread) {
  // The first worker makes Node open fds that it keeps.
  await once(new Worker('', { eval: true }), 'exit');
  const before = held();
  for (let round = 0; round < 3; round++) await runWorker(process.argv[2], round);
  console.log(JSON.stringify({ before, after: held() }));
} else {
  await openAll(workerData);
}
