// A user's program: plays a file of stereo S16 to `feed`, and records `speakers` into another.
// Its own plugin inverts the left channel on the way. The test makes the links, then says go.
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from '@pipewire-ts/client';
import { exportNode, openCapture, openPlayback } from '@pipewire-ts/stream';

const [input, output] = process.argv.slice(2);
const STEREO = { rate: 48000, channels: 2, format: 'S16' };

const core = await connect();
const gain = await exportNode(core, new URL('./gain.js', import.meta.url), { name: 'user-gain' });
await gain.setProps({ gain: -1 });
const go = once(process, 'SIGUSR2');
console.log('ready');
await go;

const capture = await openCapture(core, { ...STEREO, target: 'speakers', monitor: true });
const chunks = [];
const recording = (async () => {
  for await (const { samples } of capture) chunks.push(Buffer.from(samples.slice().buffer));
})();
const playback = await openPlayback(core, { ...STEREO, target: 'feed', bufferDuration: 2 });
await playback.write(new Int16Array(new Uint8Array(readFileSync(input)).buffer));
await playback.drain();
await capture.close();
await recording;
writeFileSync(output, Buffer.concat(chunks));
await core.close();
