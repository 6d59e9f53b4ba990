// Has a plugin do each piece of work in turn, and prints whether it was realtime before each:
// busy.js LARGE_FILE WORK...
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from '@pipewire-ts/client';
import { openPlayback } from '@pipewire-ts/stream';

const [largeFile, ...works] = process.argv.slice(2);
const core = await connect();
const module = new URL('./busy-plugin.js', import.meta.url);
const args = { busy: true, largeFile };
const out = await openPlayback(core, { rate: 48000, process: module, args });
const realtime = [];
for (const work of works) {
  await sleep(50);
  out.postMessage(work);
  realtime.push((await once(out, 'message'))[0]);
}
console.log(JSON.stringify(realtime));
await core.close();
