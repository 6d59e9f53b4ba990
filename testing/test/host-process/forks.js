// Starts programs while streams open and run, and prints the page faults of the data thread.
import { execFile, execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { connect } from '@pipewire-ts/client';
import { openMidiInput } from '@pipewire-ts/stream';
import { openEachKind } from './streams.js';

function dataThreadFaults() {
  const stats = readdirSync('/proc/self/task').map((id) =>
    readFileSync(`/proc/self/task/${id}/stat`, 'utf8'),
  );
  const fields = /\(pwts-data\) (.*)/.exec(stats.join(''))[1].split(' ');
  const [minor, major] = [fields[7], fields[9]];
  return Number(minor) + Number(major);
}

const core = await connect();
// Without a link, this only starts the thread.
await openMidiInput(core);
const before = dataThreadFaults();
execFileSync('true');
const arrived = await openEachKind(core);
let children = '';
for (let round = 0; round < 20; round++) {
  const earlier = { ...arrived };
  // Two at once, so that one's SIGCHLD comes while the other is forked.
  const echoes = ['a', 'b'].map((text) => promisify(execFile)('printf', [text]));
  for (const { stdout } of await Promise.all(echoes)) children += stdout;
  while (Object.keys(arrived).some((kind) => arrived[kind] === earlier[kind])) await sleep(10);
}
console.log(JSON.stringify({ faults: dataThreadFaults() - before, children }));
await core.close();
