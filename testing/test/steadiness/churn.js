// Opens and closes one kind of stream again and again, and prints what the process holds after a
// warm-up and at the end: churn.js KIND COUNT
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from '@pipewire-ts/client';
import * as streams from '@pipewire-ts/stream';
import { heldResources } from '@pipewire-ts/testing';

const AUDIO = { rate: 44100, channels: 2, format: 'S16', latency: 0.005 };
const VIDEO = { format: 'BGRx', width: 64, height: 48 };
const GAIN = new URL('../../../apps/examples/dist/gain.js', import.meta.url);

const KINDS = {
  playback: async (core) => {
    const out = await streams.openPlayback(core, { ...AUDIO });
    await out.write(new Int16Array(1024));
    return [out];
  },
  capture: async (core) => [await streams.openCapture(core, { ...AUDIO, monitor: true })],
  loopback: async (core) => [
    await streams.openLoopback(core, {
      capture: { target: 'other' },
      playback: { target: 'speakers' },
    }),
  ],
  midi: async (core) => {
    const input = await streams.openMidiInput(core);
    return [input, await streams.openMidiOutput(core, { target: input.id })];
  },
  video: async (core) => {
    const out = await streams.openVideoOutput(core, { ...VIDEO });
    const capture = await streams.openVideoCapture(core, { target: out.id });
    out.queue(await out.dequeue());
    return [capture, out];
  },
  plugin: async (core) => [await streams.exportNode(core, GAIN)],
};

const [kind, count] = [process.argv[2], Number(process.argv[3])];
const lasting = await connect();
let [opened, interrupted] = [0, 0];

async function cycle(index) {
  if (index % 3 > 0) {
    for (const stream of await KINDS[kind](lasting)) await stream.close();
    return void opened++;
  }
  // Closed at a different stage of its negotiation each time.
  const core = await connect();
  const opening = KINDS[kind](core).catch((error) => {
    if (error.code !== 'ERR_CLOSED') throw error;
    interrupted++;
  });
  for (let trips = (index / 3) % 16; trips > 0; trips--) await core.sync();
  await core.close();
  await opening;
}

async function measure() {
  await lasting.sync();
  for (let i = 0; i < 4; i++) await sleep(50).then(() => globalThis.gc());
  const { heapUsed, arrayBuffers, rss } = process.memoryUsage();
  return { held: heldResources(), heap: heapUsed + arrayBuffers, rss };
}

const warmUp = Math.ceil(count / 4);
for (let index = 0; index < warmUp; index++) await cycle(index);
const before = await measure();
for (let index = 0; index < count; index++) await cycle(index);
console.log(JSON.stringify({ before, after: await measure(), opened, interrupted }));
await lasting.close();
