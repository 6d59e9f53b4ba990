// Takes what the command in the arguments prints, in Node's cheapest way, until killed.
import { spawn } from 'node:child_process';

const stdio = ['ignore', 'pipe', 'inherit'];
const tool = spawn('setpriv', ['--pdeathsig', 'KILL', ...process.argv.slice(2)], { stdio });
tool.stdout.on('data', (chunk) => (globalThis.latest = chunk));
