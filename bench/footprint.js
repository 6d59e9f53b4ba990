// What a first stream costs a fresh process, and how costs grow with streams and objects.
import { connect, openGraph } from '@pipewire-ts/client';
import { waitFor } from '@pipewire-ts/testing';
import { growGraph } from './grow-graph.js';
import { cpuPerSecond, forceQuantum, here, peer, withDaemon } from './lab.js';
import { inTurns, median, printHead, printRow, summary } from './report.js';

const PEER = peer('footprint-peer');

async function report(child, seconds) {
  const costs = JSON.parse(await waitFor('the streams', () => child.stdout));
  const cpu = seconds && (await cpuPerSecond(child, seconds));
  await child.stop();
  return { ...costs, cpu };
}

const ours = (daemon, direction, streams, seconds) =>
  report(daemon.spawnNode(here('footprint-ours.js'), direction, String(streams)), seconds);

await withDaemon(async (daemon) => {
  await forceQuantum(daemon, 1024);
  for (const [direction, title, sample] of [
    ['play', 'A first playback', 'the graph takes the first frames'],
    ['record', 'A first capture', 'the first chunk comes'],
  ]) {
    const sides = await inTurns(
      15,
      () => ours(daemon, direction, 1),
      () => report(daemon.spawn(PEER, direction)),
    );
    const printFigure = (label, key, goal = '') => {
      const figures = sides.map((rounds) => rounds.map((round) => round[key]));
      const cells = figures.map((list) => (list[0] === undefined ? '' : summary(list)));
      printRow(label, ...cells, goal && median(figures[0]) > goal ? `${goal}, missed` : goal);
    };
    printHead(title, 'pipewire-ts', 'C', 'Goal');
    printFigure('ms for the import', 'imported');
    printFigure('ms from import until it runs', 'running', 60);
    printFigure(`ms from import until ${sample}`, 'firstSample', 60);
    printFigure('MB that it adds, with the packages', 'megabytes', 15);
  }

  printHead('Streams', 'µs of CPU a second, each', 'MB in all');
  for (const count of [10, 100]) {
    const [rounds] = await inTurns(3, () => ours(daemon, 'play', count, 2));
    printRow(
      count,
      summary(rounds.map(({ cpu }) => cpu / count)),
      summary(rounds.map(({ megabytes }) => megabytes)),
    );
  }

  printHead('Objects', 'µs of our CPU for `openGraph`, each');
  const holder = await connect({ remote: daemon.remote });
  for (const count of [250, 2500]) {
    await growGraph(daemon, holder, count);
    const [times] = await inTurns(11, async () => {
      const start = process.cpuUsage();
      const core = await connect({ remote: daemon.remote });
      await openGraph(core);
      const { user, system } = process.cpuUsage(start);
      await core.close();
      return (user + system) / holder.registry.globals.size;
    });
    printRow(count, summary(times));
  }
  await holder.close();
});
