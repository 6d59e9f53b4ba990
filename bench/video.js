// The CPU time of a whole process for each frame that it takes, which must not grow with the frame.
// The consumers run at the same time. Each has a source of its own, so none warms another's caches.
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from '@pipewire-ts/client';
import { openVideoOutput } from '@pipewire-ts/stream';
import { cpuPerSecond, here, peer, pinToOneCore, withDaemon } from './lab.js';
import { printComparison, printHead, summary } from './report.js';

const FRAMERATE = 60;
/** Node's timers count whole milliseconds, so this is the nearest to the frame rate. */
const TIMER_MS = 16;
const SIZES = ['640x480', '3840x2160'];
const [WARM_UP_SECONDS, WINDOWS, WINDOW_SECONDS] = [4, 12, 10];
/** In these first windows, V8 still compiles the code of both Node processes and shrinks their heaps. */
const EARLY_WINDOWS = 3;
const program = peer('video-peer');
pinToOneCore();

async function startSource(core, name, size) {
  const [width, height] = size.split('x').map(Number);
  const picture = { format: 'BGRx', width, height, framerate: FRAMERATE };
  const out = await openVideoOutput(core, { name, ...picture, driver: 'timer' });
  const send = async () => {
    for (;;) out.queue(await out.dequeue());
  };
  send().catch((error) => core.closed || console.error(error));
}

/** A process's microseconds for each of its wake-ups, in each window of time. */
async function measure(child, wakeUpsPerSecond) {
  await sleep(WARM_UP_SECONDS * 1000);
  const used = [];
  while (used.length < WINDOWS)
    used.push((await cpuPerSecond(child, WINDOW_SECONDS, 0)) / wakeUpsPerSecond);
  return used;
}

const early = (used) => [used.slice(0, EARLY_WINDOWS).reduce((a, b) => a + b) / EARLY_WINDOWS];

await withDaemon(async (daemon) => {
  const core = await connect({ remote: daemon.remote });
  const consumer = async (name, size, start) => {
    await startSource(core, `${name}-source`, size);
    const child = start(name);
    await daemon.waitForLinks(name, 1);
    return measure(child, FRAMERATE);
  };
  const startOurs = (name) => daemon.spawnNode(here('video-ours.js'), name);
  const startPeer = (name) => daemon.spawn(program, name, `${name}-source`);
  const timer = daemon.spawn(process.execPath, '-e', `setInterval(() => {}, ${TIMER_MS})`);
  const bothSides = (size) =>
    Promise.all([
      consumer(`ours-${size}`, size, startOurs),
      consumer(`c-${size}`, size, startPeer),
    ]);
  const [wakeUp, ...results] = await Promise.all([
    measure(timer, 1000 / TIMER_MS),
    ...SIZES.map(bothSides),
  ]);
  await core.close();

  printHead('µs of CPU for each frame', 'pipewire-ts', 'C plus a wake-up', 'Ratio', 'Goal', 'C');
  for (const [index, [ours, inC]] of results.entries()) {
    const label = `video capture, ${SIZES[index]}`;
    const both = inC.map((used, window) => used + wakeUp[window]);
    printComparison(label, ours, both, 1.1, summary(inC));
    const start = `${label}, its first ${EARLY_WINDOWS * WINDOW_SECONDS} s`;
    printComparison(start, early(ours), early(both), undefined, summary(early(inC)));
  }
});
