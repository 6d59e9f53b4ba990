// Loops S16 stereo, or records it, until killed.
import { connect } from '@pipewire-ts/client';
import { openCapture, openPlayback } from '@pipewire-ts/stream';

const [mode, rate] = [process.argv[2], Number(process.argv[3])];
const options = { rate, channels: 2, format: 'S16', name: 'stream' };
const core = await connect();
if (mode.startsWith('play')) {
  const [seconds, bufferDuration] = mode === 'play' ? [1] : [10, 20];
  const samples = new Int16Array(2 * rate * seconds).map(() => Math.random() * 65536);
  const out = await openPlayback(core, { ...options, bufferDuration });
  for (;;) await out.write(samples);
}
const chunkDuration = mode === 'record' ? 1 : undefined;
for await (const chunk of await openCapture(core, { ...options, monitor: true, chunkDuration }))
  globalThis.latest = chunk;
