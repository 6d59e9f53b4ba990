// Plays 30 short sounds one after another, and prints how many were realtime: sounds.js WAY
import { once } from 'node:events';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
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

const WAYS = {
  streams: beep,
  connections: () => connected(beep),
  workers: async () => (await once(new Worker(import.meta.filename), 'message'))[0],
  plugins: async (core) => (await runPlugin(core, 'nothing')).every(Boolean),
};

await connected(async (core) => {
  if (!isMainThread) return parentPort.postMessage(await beep(core));
  const [way] = process.argv.slice(2);
  let realtime = 0;
  for (let i = 0; i < 30; i++) realtime += await WAYS[way](core);
  const overrun = way === 'plugins' ? await runPlugin(core, 'message', 'nothing') : undefined;
  console.log(JSON.stringify({ realtime, overrun }));
});
