// Blocks the thread of a server and its clients while a link is being made, and prints what is heard afterwards.
import { connect } from '@pipewire-ts/client';
import { startServer } from '@pipewire-ts/server';
import { openCapture, openPlayback } from '@pipewire-ts/stream';

const warnings = [];
const server = await startServer({ onWarning: (text) => warnings.push(text) });
const core = await connect({ remote: server.remote });
const format = { rate: 48000, channels: 2, format: 'S16', timeout: Infinity };
const block = () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 16_000);
// Memory for buffers comes with a ping that is still to be answered.
let shares = 0;
core.on('addMem', () => ++shares === 2 && block());

const out = await openPlayback(core, format);
const speakers = await openCapture(core, { ...format, monitor: true });
await out.write(new Int16Array(2 * 12000).fill(1234));
for await (const { samples } of speakers) {
  const heard = samples.find((sample) => sample !== 0);
  if (heard === undefined) continue;
  console.log(JSON.stringify({ heard, warnings }));
  break;
}
await core.close();
await server.close();
