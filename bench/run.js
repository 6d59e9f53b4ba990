// Runs the named benchmarks, or all of them.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { cpus } from 'node:os';

const ALL = [
  'streams',
  'latency',
  'play',
  'plugin',
  'plugin-video',
  'plugin-memory',
  'filter-chain',
  'missed',
  'video',
  'pixels',
  'roundtrip',
  'dump',
  'pod',
  'dsp',
  'echo',
  'noise',
  'footprint',
  'files',
  'files-memory',
  'server',
  'server-growth',
];
const named = process.argv.slice(2);
const unknown = named.find((name) => !ALL.includes(name));
if (unknown) throw new Error(`There is no benchmark ${unknown}. Choose from: ${ALL.join(', ')}.`);

console.log(`${cpus().length} cores of ${cpus()[0].model}, Node ${process.version}`);
for (const name of named.length > 0 ? named : ALL) {
  const [code] = await once(fork(`${import.meta.dirname}/${name}.js`), 'exit');
  if (code !== 0) process.exitCode = 1;
}
