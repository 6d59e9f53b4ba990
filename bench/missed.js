// How often cycles are missed in a minute at quantum 128. Both players are in one graph, and so bear the same load.
import { setTimeout as sleep } from 'node:timers/promises';
import { forceQuantum, here, peer, withDaemon } from './lab.js';
import { inTurns, printHead, printRow, summary } from './report.js';

const program = peer('streams-peer');

await withDaemon(async (daemon) => {
  await forceQuantum(daemon, 128);
  const [rounds] = await inTurns(3, async () => {
    const players = [
      daemon.spawnNode(here('missed-ours.js')),
      daemon.spawn(program, 'play', '48000'),
    ];
    await Promise.all(['busy', 'stream'].map((name) => daemon.waitForLinks(name, 2)));
    await sleep(60_000);
    const outcomes = await Promise.all(players.map((player) => player.stop('SIGINT')));
    return outcomes.map(({ stdout }) => parseInt(stdout));
  });
  printHead('In 60 s', 'pipewire-ts', 'C');
  printRow(
    'gaps of one or more cycles',
    ...[0, 1].map((side) => summary(rounds.map((round) => round[side]))),
  );
});
