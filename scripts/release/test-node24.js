// Runs the suites, or those that the arguments pick, on Node 24.
import { spawnSync } from 'node:child_process';
import { dirname } from 'node:path';
import { runtime } from './runtimes.js';

const node = runtime('node24');
const { status } = spawnSync(
  node,
  [`${import.meta.dirname}/../test.js`, ...process.argv.slice(2)],
  {
    env: { ...process.env, PATH: `${dirname(node)}:${process.env.PATH}` },
    stdio: 'inherit',
  },
);
process.exitCode = status ?? 1;
