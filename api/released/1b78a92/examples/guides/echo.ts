// Records a second from the default source, and plays it back.
import { connect } from '@pipewire-ts/client';
import { openCapture, openPlayback } from '@pipewire-ts/stream';

const core = await connect();
const format = { rate: 48000, channels: 2, format: 'S16' } as const;

const chunks: Int16Array[] = [];
let frames = 0;
for await (const { samples } of await openCapture(core, format)) {
  chunks.push(samples);
  if ((frames += samples.length / 2) >= 48000) break; // closes the capture
}

const out = await openPlayback(core, { ...format, bufferDuration: 2 });
for (const samples of chunks) await out.write(samples); // waits while the buffer is full
await out.drain(); // close() alone drops what is still queued
await core.close();
