// What a first stream costs a fresh process, and how costs grow with streams and objects.
import { connect, openGraph } from '@pipewire-ts/client';
import { waitFor } from '@pipewire-ts/testing';
import { growGraph } from './grow-graph.js';
import { cpuPerSecond, forceQuantum, here, withDaemon } from './lab.js';
import { inTurns, printHead, printRow, summary } from './report.js';

async function play(daemon, streams, seconds) {
  const child = daemon.spawnNode(here('footprint-ours.js'), String(streams));
  const costs = JSON.parse(await waitFor('the streams', () => child.stdout));
  const cpu = seconds && (await cpuPerSecond(child, seconds));
  await child.stop();
  return { ...costs, cpu };
}

await withDaemon(async (daemon) => {
  await forceQuantum(daemon, 1024);
  const [first] = await inTurns(11, () => play(daemon, 1));
  printHead('A first stream', 'pipewire-ts', 'Goal');
  printRow(
    'ms from import until it runs',
    summary(first.map(({ milliseconds }) => milliseconds)),
    100,
  );
  printRow(
    'MB that it adds, with the packages',
    summary(first.map(({ megabytes }) => megabytes)),
    15,
  );

  printHead('Streams', 'µs of CPU a second, each', 'MB in all');
  for (const count of [10, 100]) {
    const [rounds] = await inTurns(3, () => play(daemon, count, 2));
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
