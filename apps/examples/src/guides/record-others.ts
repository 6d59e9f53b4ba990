// Records all applications but the call and this program into a raw file: record-others FILE
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { connect } from '@pipewire-ts/client';
import { openApplicationCapture } from '@pipewire-ts/stream';

const core = await connect();
const capture = await openApplicationCapture(core, {
  exclude: [{ application: /zoom/i }, { pid: process.pid }],
  rate: 48000,
  channels: 2,
  format: 'S16',
});
process.once('SIGINT', () => void capture.close());
console.log('Recording until Ctrl-C.');
await pipeline(capture.toNodeStream(), createWriteStream(process.argv[2]));
await core.close();
