// The CPU time of a whole process for each frame that it takes, which must not grow with the frame.
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from '@pipewire-ts/client';
import { cpuPerSecond, pinToOneCore, withDaemon } from './lab.js';
import { printComparison, printHead, summary } from './report.js';
import { SIZES, startConsumers, startSources } from './video-lab.js';

/** Node's timers count whole milliseconds, so this is the nearest to the frame rate. */
const TIMER_MS = 16;
/** The parts of a process's life that are measured, in seconds from its start. */
const [START, EARLY_END, SETTLED, END] = [2, 8, 40, 100];
const WINDOW_SECONDS = 10;
/** The early seconds are measured in this many processes of each kind, of which the last goes on. */
const ROUNDS = 5;
pinToOneCore();

const perWakeUp = async ({ child, framerate }, seconds) =>
  (await cpuPerSecond(child, seconds, 0)) / framerate;

/** Starts the timer and all consumers. Gives a function that measures them, and one that ends them. */
async function startRound(daemon, sources) {
  const started = sleep(START * 1000);
  const child = daemon.spawn(process.execPath, '-e', `setInterval(() => {}, ${TIMER_MS})`);
  const timer = { child, framerate: 1000 / TIMER_MS };
  const pairs = await Promise.all(
    sources.map((pair) => startConsumers(daemon, 'video-ours.js', pair)),
  );
  await started;
  const measure = async (seconds) => {
    const [wakeUp, ...used] = await Promise.all([
      perWakeUp(timer, seconds),
      ...pairs.map((pair) => Promise.all(pair.map((one) => perWakeUp(one, seconds)))),
    ]);
    return used.map(([ours, inC]) => ({ ours, inC, both: inC + wakeUp }));
  };
  const end = () => Promise.all([timer, ...pairs.flat()].map(({ child }) => child.stop()));
  return { measure, end };
}

function printPart(part, windows, goal) {
  for (const [index, size] of SIZES.entries()) {
    const all = (side) => windows.map((window) => window[index][side]);
    const label = `video capture, ${size}, ${part}`;
    printComparison(label, all('ours'), all('both'), goal, summary(all('inC')));
  }
}

await withDaemon(async (daemon) => {
  const core = await connect({ remote: daemon.remote });
  const sources = await startSources(core);
  const [early, settled] = [[], []];
  let round;
  while (early.length < ROUNDS) {
    await round?.end();
    round = await startRound(daemon, sources);
    early.push(await round.measure(EARLY_END - START));
  }
  // This part has what V8 does only once: it shrinks the heap, and optimizes the code.
  const settling = [await round.measure(SETTLED - EARLY_END)];
  for (let at = SETTLED; at < END; at += WINDOW_SECONDS)
    settled.push(await round.measure(WINDOW_SECONDS));
  await core.close();

  printHead('µs of CPU for each frame', 'pipewire-ts', 'C plus a wake-up', 'Ratio', 'Goal', 'C');
  printPart(`seconds ${START} to ${EARLY_END}`, early, 1.1);
  printPart(`seconds ${EARLY_END} to ${SETTLED}`, settling);
  printPart(`after ${SETTLED} s`, settled, 1.1);
});
