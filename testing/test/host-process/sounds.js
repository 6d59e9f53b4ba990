// Plays 30 short sounds, and prints how many were realtime: sounds.js WAY
import { once } from 'node:events';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { connect } from '@pipewire-ts/client';
import { openPlayback } from '@pipewire-ts/stream';

const BUSY_PLUGIN = new URL('./busy-plugin.js', import.meta.url);

async function connected(use) {
  const core = await connect();
  const result = await use(core);
  await core.close();
  return result;
}

async function beep(core) {
  const out = await openPlayback(core, { rate: 48000, channels: 1, format: 'S16', latency: 0.005 });
  await out.write(new Int16Array(100));
  await out.drain();
  const { realtime } = out;
  await out.close();
  return realtime;
}

/** Gives what the plugin's thread finds of its priority before each piece of work. */
async function runPlugin(core, ...works) {
  const out = await openPlayback(core, { rate: 48000, process: BUSY_PLUGIN });
  const found = [out.realtime];
  for (const work of works) {
    out.postMessage(work);
    found.push((await once(out, 'message'))[0]);
  }
  await out.close();
  return found;
}

async function inWorker(way) {
  const worker = new Worker(import.meta.filename, { workerData: way });
  return (await once(worker, 'message'))[0];
}

/** Each plays some sounds, and tells for each sound whether it was realtime. */
const WAYS = {
  streams: async (core) => [await beep(core)],
  connections: () => connected(WAYS.streams),
  workers: () => inWorker('streams'),
  plugins: async (core) => [(await runPlugin(core, 'nothing')).every(Boolean)],
  "workers' plugins": () => inWorker('plugins'),
  'six plugins at a time': async (core) => {
    const open = () => openPlayback(core, { rate: 48000, process: BUSY_PLUGIN });
    const plugins = await Promise.all(Array.from({ length: 6 }, open));
    const found = plugins.map(({ realtime }) => realtime);
    await Promise.all(plugins.map((plugin) => plugin.close()));
    return found;
  },
};

await connected(async (core) => {
  if (!isMainThread) return parentPort.postMessage(await WAYS[workerData](core));
  const [way] = process.argv.slice(2);
  const found = [];
  while (found.length < 30) found.push(...(await WAYS[way](core)));
  const overrun = way === 'plugins' ? await runPlugin(core, 'message', 'nothing') : undefined;
  console.log(JSON.stringify({ realtime: found.filter(Boolean).length, overrun }));
});
