// 20 gain plugins in a row in one process: the memory that each adds, and what a cycle costs.
import { setTimeout as sleep } from 'node:timers/promises';
import { waitFor } from '@pipewire-ts/testing';
import { profileChain, spanOf } from './chain.js';
import { cpuPerSecond, here, peer, pinToOneCore, residentMegabytes, withDaemon } from './lab.js';
import { inTurns, median, printHead, printRow, summary } from './report.js';

const [COUNT, QUANTUM, SECONDS, GOAL_MEGABYTES] = [20, 1024, 2, 2];
const program = peer('gain-peer');
pinToOneCore();

await withDaemon(async (daemon) => {
  await daemon.addSink('before', ['MONO']);
  await daemon.setClock('force-quantum', QUANTUM);

  /** `idle` is the memory before the first plugin. It is compared before V8 gives memory back. */
  async function measure(child, warmUp, idle) {
    const chain = profileChain(daemon, child, COUNT, { warmUp: warmUp + SECONDS, seconds: 1 });
    await sleep(2000);
    const megabytes = (residentMegabytes(child.process.pid) - idle) / COUNT;
    const cpu = ((await cpuPerSecond(child, SECONDS, warmUp - 2)) * QUANTUM) / 48000;
    return { megabytes, cpu, span: median((await chain).map(spanOf)) };
  }

  async function ours(...worker) {
    const child = daemon.spawnNode(here('plugin-memory-ours.js'), String(COUNT), ...worker);
    await waitFor('the connection', () => child.stdout);
    const idle = residentMegabytes(child.process.pid);
    child.process.kill('SIGUSR2');
    await waitFor('the plugins', () => child.stdout.includes('open'));
    // V8 collects garbage on each worker some 8 seconds after its start.
    return measure(child, 11, idle);
  }

  const [own, shared, c] = await inTurns(
    3,
    () => ours(),
    () => ours('effects'),
    () => measure(daemon.spawn(program, String(COUNT)), 2),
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
