// Loops S16 stereo, or records it, until killed. Only the modes that end in -long or -soon pass a tuning option.
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { connect } from '@pipewire-ts/client';
import { openCapture, openPlayback } from '@pipewire-ts/stream';

const [mode, rate] = [process.argv[2], Number(process.argv[3])];
const options = { rate, channels: 2, format: 'S16', name: 'stream' };
const noise = (frames) => new Int16Array(2 * frames).map(() => Math.random() * 65536);
const core = await connect();

async function play(seconds, tuning) {
  const samples = noise(Math.round(rate * seconds));
  const out = await openPlayback(core, { ...options, ...tuning });
  for (;;) await out.write(samples);
}

/** In the chunks of a file stream. */
async function pipe() {
  const bytes = Buffer.from(noise(16_384).buffer);
  const source = new Readable({ read: () => source.push(bytes) });
  await pipeline(source, (await openPlayback(core, options)).toNodeStream());
}

async function record(tuning) {
  for await (const chunk of await openCapture(core, { ...options, monitor: true, ...tuning }))
    globalThis.latest = chunk;
}

async function recordAsStream() {
  const capture = await openCapture(core, { ...options, monitor: true });
  capture.toNodeStream().on('data', (chunk) => (globalThis.latest = chunk));
}

await {
  play: () => play(1),
  'play-packets': () => play(0.02),
  'play-long': () => play(10, { bufferDuration: 20 }),
  pipe,
  record,
  'record-stream': recordAsStream,
  'record-soon': () => record({ latency: 0.005 }),
  'record-long': () => record({ chunkDuration: 1 }),
}[mode]();
