// Records one application into a raw file until Ctrl-C: record-app NAME FILE
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { connect, openGraph } from '@pipewire-ts/client';
import { openCapture } from '@pipewire-ts/stream';

const [application, file] = process.argv.slice(2);
const core = await connect();
const graph = await openGraph(core);
const player = await graph.waitForNode({ application, mediaClass: 'Stream/Output/Audio' });
const capture = await openCapture(core, {
  target: player.id,
  rate: 48000,
  channels: 2,
  format: 'S16',
  chunkDuration: 0.1,
});
process.once('SIGINT', () => void capture.close());
await pipeline(capture.toNodeStream(), createWriteStream(file));
await core.close();
