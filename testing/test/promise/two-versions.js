// A user's program, whose install holds the packages twice: `nested.js` imports the second set.
import { readFileSync } from 'node:fs';
import * as client from '@pipewire-ts/client';
import * as stream from '@pipewire-ts/stream';
import * as nested from './nested/nested.js';

const STEREO = { rate: 48000, channels: 2, format: 'S16' };
const own = { ...client, ...stream };
const [core, nestedCore] = await Promise.all([own.connect(), nested.connect()]);

if (process.argv[2] === 'errors') {
  const error = await nested.openPlayback(core, STEREO).catch((error) => error);
  const isInstance = [own, nested].map(({ PipeWireError }) => error instanceof PipeWireError);
  console.log(JSON.stringify({ code: error.code, message: error.message, isInstance }));
} else {
  const samples = new Int16Array(new Uint8Array(readFileSync(process.argv[2])).buffer);
  const playbacks = await Promise.all([
    own.openPlayback(core, { ...STEREO, target: 'speakers' }),
    nested.openPlayback(nestedCore, { ...STEREO, target: 'second' }),
  ]);
  await Promise.all(playbacks.map((each) => each.write(samples).then(() => each.drain())));
  const plugin = await own.exportNode(core, new URL('./nested/gain.js', import.meta.url));
  const addons = new Set(
    readFileSync('/proc/self/maps', 'utf8').match(/\S+pipewire-ts\S*\.node$/gm),
  );
  console.log(JSON.stringify({ addons: addons.size, props: plugin.getProps() }));
}
await Promise.all([core.close(), nestedCore.close()]);
