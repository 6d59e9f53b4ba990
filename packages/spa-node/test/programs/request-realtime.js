// Asks for realtime priority for a worker, which then does the argument's work, and prints the outcome.
import { once } from 'node:events';
import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { requestRealtime } from '@pipewire-ts/spa-node/internal';

function priorityOf(thread) {
  return Number(
    readFileSync(`/proc/self/task/${thread}/stat`, 'utf8').split(') ')[1].split(' ')[37],
  );
}

function spin(milliseconds) {
  for (const end = performance.now() + milliseconds; performance.now() < end;);
}

const WORK = {
  none() {},
  spin: () => spin(600),
  cycles() {
    for (let i = 0; i < 100; i++) {
      spin(4);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2);
    }
  },
};

if (isMainThread) {
  const worker = new Worker(import.meta.filename);
  const [thread] = await once(worker, 'message');
  const fds = readdirSync('/proc/self/fd').length;
  const answer = await requestRealtime(thread);
  // The first socket makes libuv open one spare fd.
  const leakedFds = Math.max(readdirSync('/proc/self/fd').length - fds - 1, 0);
  const priority = priorityOf(thread);
  // As packages that clean up on exit do.
  process.on('SIGXCPU', () => process.exit(1));
  worker.postMessage(process.argv[2]);
  await once(worker, 'message');
  const [, limit] = /realtime timeout +\S+ +(\S+)/.exec(readFileSync('/proc/self/limits', 'utf8'));
  console.log(
    JSON.stringify({ answer, priority, priorityAfter: priorityOf(thread), limit, leakedFds }),
  );
  await worker.terminate();
} else {
  parentPort.on('message', (work) => parentPort.postMessage(WORK[work]()));
  parentPort.postMessage(Number(readlinkSync('/proc/thread-self').split('/').at(-1)));
}
