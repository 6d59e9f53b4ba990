// Has a plugin do each piece of work in turn, and prints whether it was realtime before each:
// busy.js [--as-fifth] LARGE_FILE WORK...
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { connect } from '@pipewire-ts/client';
import { openPlayback } from '@pipewire-ts/stream';

const options = { 'as-fifth': { type: 'boolean' } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const [largeFile, ...works] = positionals;
const core = await connect();
const module = new URL('./busy-plugin.js', import.meta.url);
for (let i = 0; values['as-fifth'] && i < 4; i++)
  await (await openPlayback(core, { rate: 48000, process: module })).close();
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
