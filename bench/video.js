// The CPU time of a whole process for each frame that it takes, which must not grow with the frame.
// The consumers run at the same time. Each has a source of its own, so none warms another's caches.
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from '@pipewire-ts/client';
import { openVideoOutput } from '@pipewire-ts/stream';
import { cpuPerSecond, here, peer, pinToOneCore, withDaemon } from './lab.js';
import { printComparison, printHead, printRow, summary } from './report.js';

const FRAMERATE = 60;
/** Node's timers count whole milliseconds, so this is the nearest to the frame rate. */
const TIMER_MS = 16;
const [WARM_UP_SECONDS, WINDOWS, WINDOW_SECONDS] = [4, 5, 4];
const ROUNDS = Number(process.env.ROUNDS) || 2;
const program = peer('video-peer');
pinToOneCore();

async function startSource(core, name, width, height) {
  const picture = { format: 'BGRx', width, height, framerate: FRAMERATE };
  const out = await openVideoOutput(core, { name, ...picture, driver: 'timer' });
  const send = async () => {
    for (;;) out.queue(await out.dequeue());
  };
  send().catch((error) => core.closed || console.error(error));
}

await withDaemon(async (daemon) => {
  const consumers = {
    capture: () => daemon.spawnNode(here('video-ours.js')),
    peer: () => daemon.spawn(program),
  };

  /** Adds to `used` each process's microseconds for a wake-up, in each window of time. */
  async function measure(used) {
    const timer = daemon.spawn(process.execPath, '-e', `setInterval(() => {}, ${TIMER_MS})`);
    const sides = [{ name: 'timer', child: timer, rate: 1000 / TIMER_MS }];
    for (const [name, start] of Object.entries(consumers)) {
      sides.push({ name, child: start(), rate: FRAMERATE });
      await daemon.waitForLinks(name, 1);
    }
    await sleep(WARM_UP_SECONDS * 1000);
    const sample = async ({ name, child, rate }) =>
      used[name].push((await cpuPerSecond(child, WINDOW_SECONDS, 0)) / rate);
    for (let i = 0; i < WINDOWS; i++) await Promise.all(sides.map(sample));
    for (const { child } of sides) await child.stop();
  }

  printHead('µs of CPU for each frame', 'pipewire-ts', 'Peer', 'Ratio', 'Goal');
  for (const [width, height] of [
    [640, 480],
    [3840, 2160],
  ]) {
    const core = await connect({ remote: daemon.remote });
    for (const name of Object.keys(consumers))
      await startSource(core, `${name}-source`, width, height);
    const used = { capture: [], peer: [], timer: [] };
    for (let round = 0; round < ROUNDS; round++) await measure(used);
    await core.close();
    const size = `${width}x${height}`;
    const both = used.peer.map((inC, i) => inC + used.timer[i]);
    printComparison(`video capture, ${size}, against C plus a wake-up`, used.capture, both, 1.1);
    printRow('A C consumer', '', summary(used.peer), '', '');
    printRow('Node woken by a bare timer', '', summary(used.timer), '', '');
  }
});
