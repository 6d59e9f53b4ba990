// 20 gain plugins in a row in one process: the memory that each adds, and what a cycle costs.
import { waitFor } from '@pipewire-ts/testing';
import { profileChain, spanOf } from './chain.js';
import {
  cpuPerSecond,
  forceQuantum,
  here,
  peer,
  pinToOneCore,
  residentMegabytes,
  withDaemon,
} from './lab.js';
import { inTurns, median, printHead, printRow, summary } from './report.js';

const [COUNT, QUANTUM, GOAL_MEGABYTES] = [20, 1024, 2];
const program = peer('gain-peer');
pinToOneCore();

await withDaemon(async (daemon) => {
  await daemon.addSink('before', ['MONO']);
  await forceQuantum(daemon, QUANTUM);

  /** `idle` is the memory before the first plugin. */
  async function measure(child, idle) {
    const chain = profileChain(daemon, child, COUNT, { warmUp: 4, seconds: 3 });
    const cpu = ((await cpuPerSecond(child, 3, 3.5)) * QUANTUM) / 48000;
    const megabytes = (residentMegabytes(child.process.pid) - idle) / COUNT;
    return { megabytes, cpu, span: median((await chain).map(spanOf)) };
  }

  async function ours(...worker) {
    const child = daemon.spawnNode(here('plugin-memory-ours.js'), String(COUNT), ...worker);
    await waitFor('the connection', () => child.stdout);
    const idle = residentMegabytes(child.process.pid);
    child.process.kill('SIGUSR2');
    await waitFor('the plugins', () => child.stdout.includes('open'));
    return measure(child, idle);
  }

  const [own, shared, c] = await inTurns(
    3,
    () => ours(),
    () => ours('effects'),
    () => measure(daemon.spawn(program, String(COUNT))),
  );
  const column = (rounds, key) => rounds.map((round) => round[key]);
  const memory = (rounds) => summary(column(rounds, 'megabytes'));
  const times = (rounds) => ['cpu', 'span'].map((key) => summary(column(rounds, key)));
  const missed = median(column(shared, 'megabytes')) >= GOAL_MEGABYTES;
  printHead(
    `${COUNT} gain plugins in a row, quantum ${QUANTUM}`,
    ...['MB per plugin', 'Goal', 'µs of CPU per cycle', 'µs through the row'],
  );
  printRow('a worker each (default)', memory(own), '', ...times(own));
  const goal = `under ${GOAL_MEGABYTES}${missed ? ', missed' : ''}`;
  printRow('one shared worker', memory(shared), goal, ...times(shared));
  printRow('C `pw_filter`s on one thread', '', '', ...times(c));
});
