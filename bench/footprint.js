// What a first stream costs a fresh process, and how costs grow with streams and objects.
import { once } from 'node:events';
import { chmodSync } from 'node:fs';
import { connect, openGraph } from '@pipewire-ts/client';
import { Child, isRoot, RealtimeKit, unprivileged } from '@pipewire-ts/testing';
import { growGraph } from './grow-graph.js';
import { cpuPerSecond, here, peer, withDaemon } from './lab.js';
import { inTurns, median, printHead, printRow, summary } from './report.js';

const PEER = peer('footprint-peer');

async function report(child, seconds) {
  await Promise.race([once(child.process.stdout, 'data'), child.output()]);
  const costs = JSON.parse(child.stdout);
  const cpu = seconds && (await cpuPerSecond(child, seconds));
  await child.stop();
  return { ...costs, cpu };
}

const ours = (daemon, direction, streams, seconds) =>
  report(daemon.spawnNode(here('footprint-ours.js'), direction, String(streams)), seconds);

/** As on a desktop, the user has to ask the stock RealtimeKit for the data thread's priority. */
async function printThroughRealtimeKit(daemon) {
  const kit = await RealtimeKit.start();
  try {
    chmodSync(daemon.remote, 0o777);
    const command = unprivileged(process.execPath, [here('footprint-ours.js'), 'play', '1']);
    const env = { ...daemon.env, DBUS_SYSTEM_BUS_ADDRESS: kit.address };
    const [rounds] = await inTurns(11, () => report(new Child(...command, env)));
    printHead('A first playback that asks RealtimeKit', 'pipewire-ts');
    printRow('ms from import until it runs', summary(rounds.map(({ running }) => running)));
  } finally {
    await kit.stop();
  }
}

await withDaemon(async (daemon) => {
  await daemon.setClock('force-quantum', 1024);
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
  if (isRoot) await printThroughRealtimeKit(daemon);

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
