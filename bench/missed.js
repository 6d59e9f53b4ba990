// How often cycles are missed in a minute at quantum 128. Both players are in one graph, and so bear
// the same load. The daemon's profiler is the witness for both.
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from '@pipewire-ts/client';
import { here, peer, withDaemon } from './lab.js';
import { printHead, printRow } from './report.js';
import { checkSounding } from './sounding.js';

const [QUANTUM, SECONDS] = [128, 60];
const FINISHED = 3;
const program = peer('streams-peer');
/** By the names of their nodes. */
const PLAYERS = {
  busy: (daemon) => daemon.spawnNode(here('missed-ours.js')),
  stream: (daemon) => daemon.spawn(program, 'play', '48000'),
};

/**
 * The positions of the cycles that went on without each player. A node's `xruns` would not do, since
 * libpipewire adds to the daemon's count, and our streams keep theirs apart.
 */
async function watch(daemon) {
  const core = await connect({ remote: daemon.remote });
  const { id } = [...core.registry.globals.values()].find(({ type }) => type === 'Profiler');
  const missed = { busy: new Set(), stream: new Set() };
  let cycles = 0;
  (await core.registry.bind(id, 'Profiler')).on('profile', ({ clock, followerBlock = [] }) => {
    const players = followerBlock.filter(({ name }) => name in missed);
    if (players.length === 2) cycles++;
    for (const { name, status } of players)
      if (status !== FINISHED) missed[name].add(Number(clock.position));
  });
  await sleep(SECONDS * 1000);
  await core.close();
  if (cycles < (0.99 * SECONDS * 48000) / QUANTUM)
    throw new Error(`The profiler has seen both players in only ${cycles} cycles.`);
  return missed;
}

async function round(daemon, order) {
  const children = {};
  for (const name of order) {
    children[name] = PLAYERS[name](daemon);
    await daemon.waitForLinks(name, 2);
  }
  const missed = await watch(daemon);
  for (const name of order) await checkSounding(daemon, name);
  await children.stream.stop();
  return { ...missed, underruns: parseInt((await children.busy.stop('SIGINT')).stdout) };
}

const gapsIn = (positions) => [...positions].filter((at) => !positions.has(at - QUANTUM)).length;
const alone = (positions, others) => [...positions].filter((at) => !others.has(at)).length;

await withDaemon(async (daemon) => {
  await daemon.setClock('force-quantum', QUANTUM);
  // The daemon wakes its followers one after another, so the players change places.
  const rounds = [await round(daemon, ['busy', 'stream']), await round(daemon, ['stream', 'busy'])];
  const cell = (count) => {
    const [first, second] = rounds.map(count);
    return `${(first + second) / 2} (${first} and ${second})`;
  };
  const row = (label, count) =>
    printRow(
      label,
      cell(({ busy, stream }) => count(busy, stream)),
      cell(({ busy, stream }) => count(stream, busy)),
    );
  printHead(`In ${SECONDS} s: mean (ours first, and C first)`, 'pipewire-ts', 'C');
  row('missed cycles', (positions) => positions.size);
  row('of those, cycles that the other did not miss', alone);
  row('gaps of one or more cycles', gapsIn);
  printRow(
    'underruns of the writer',
    cell(({ underruns }) => underruns),
    '',
  );
});
