// The CPU time of a whole process for each frame that it takes, which must not grow with the frame.
import { connect } from '@pipewire-ts/client';
import { pinToOneCore, withDaemon } from './lab.js';
import { printComparison, printHead, summary } from './report.js';
import { early, EARLY_SECONDS, measure, measureConsumers, SIZES } from './video-lab.js';

/** Node's timers count whole milliseconds, so this is the nearest to the frame rate. */
const TIMER_MS = 16;
pinToOneCore();

await withDaemon(async (daemon) => {
  const core = await connect({ remote: daemon.remote });
  const timer = daemon.spawn(process.execPath, '-e', `setInterval(() => {}, ${TIMER_MS})`);
  const [wakeUp, ...results] = await Promise.all([
    measure(timer, 1000 / TIMER_MS),
    ...measureConsumers(daemon, core, 'video-ours.js'),
  ]);
  await core.close();

  printHead('µs of CPU for each frame', 'pipewire-ts', 'C plus a wake-up', 'Ratio', 'Goal', 'C');
  for (const [index, [ours, inC]] of results.entries()) {
    const label = `video capture, ${SIZES[index]}`;
    const both = inC.map((used, window) => used + wakeUp[window]);
    printComparison(label, ours, both, 1.1, summary(inC));
    const start = `${label}, its first ${EARLY_SECONDS} s`;
    printComparison(start, early(ours), early(both), undefined, summary(early(inC)));
  }
});
