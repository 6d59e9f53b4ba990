// The time from a gain plugin's signal until it has finished, beside a pw_filter's.
import { profileChain, spanOf } from './chain.js';
import { forceQuantum, here, peer, withDaemon } from './lab.js';
import { inTurns, percentile, printComparison, printComparisonHead } from './report.js';

const program = peer('gain-peer');

await withDaemon(async (daemon) => {
  await daemon.addSink('before', ['MONO']);
  await forceQuantum(daemon, 256);
  const measure = (start) => async () =>
    (await profileChain(daemon, start(), 1, { warmUp: 5, seconds: 4 })).map(spanOf);
  const sides = await inTurns(
    7,
    measure(() => daemon.spawnNode(here('gain-ours.js'))),
    measure(() => daemon.spawn(program, '1')),
  );
  printComparisonHead('µs from signal to finish');
  for (const [name, part] of [
    ['median', 0.5],
    ['95th percentile', 0.95],
    ['99th percentile', 0.99],
  ])
    printComparison(
      `gain plugin, ${name}`,
      ...sides.map((rounds) => rounds.map((spans) => percentile(spans, part))),
      1.15,
    );
});
