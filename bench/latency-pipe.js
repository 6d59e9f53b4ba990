// pw-record piped into Node, or Node piped into pw-play. The arguments end with the tool's command line.
import { spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { ANSWER_FRAMES, noteAgesOfS16, runTrials } from './latency-trials.js';

const RELINK_MS = 250;
const [direction, seconds, command, ...args] = process.argv.slice(2);
const start = () => spawn(command, args, { stdio: ['pipe', 'pipe', 'inherit'] });
let tool = start();
process.on('exit', () => tool.kill('SIGKILL'));

if (direction === 'play') {
  const answer = Buffer.from(new Int16Array(2 * ANSWER_FRAMES).fill(8192).buffer);
  await runTrials(seconds, {
    write: () => tool.stdin.write(answer),
    // A pipe cannot take back what it holds. The next player's start is not counted.
    async flush() {
      tool.stdin.destroy();
      tool.kill('SIGKILL');
      tool = start();
      await sleep(RELINK_MS);
    },
  });
} else {
  void runTrials(seconds);
  tool.stdout.on('data', ({ buffer, byteOffset, length }) =>
    noteAgesOfS16(new Int16Array(buffer, byteOffset, length / 2)),
  );
}
