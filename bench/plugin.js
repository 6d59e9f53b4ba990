// The time from a gain plugin's signal until it has finished, beside a pw_filter's.
// Each round starts a new process, and counts from the plugin's very first cycle.
import { profileChain, spanOf } from './chain.js';
import { here, peer, pinToOneCore, withDaemon } from './lab.js';
import { inTurns, percentile, printComparison, printComparisonHead, printRow } from './report.js';

const QUANTUM = 256;
const CYCLES_PER_SECOND = Math.round(48000 / QUANTUM);
const program = peer('gain-peer');

async function compare(daemon, rounds, title, goal) {
  await daemon.addSink('before', ['MONO']);
  await daemon.setClock('force-quantum', QUANTUM);
  const measure = (start) => async () =>
    (await profileChain(daemon, start(), 1, { seconds: 10 })).map(spanOf);
  const sides = await inTurns(
    rounds,
    measure(() => daemon.spawnNode(here('gain-ours.js'))),
    measure(() => daemon.spawn(program, '1')),
  );
  printComparisonHead(title);
  for (const [name, part, seconds] of [
    ['median of the first 10 s', 0.5, 10],
    ['99th percentile of the first 10 s', 0.99, 10],
    ['99th percentile of the first second', 0.99, 1],
    ['slowest cycle of the first 10 s', 1, 10],
  ]) {
    const figureOf = (spans) =>
      percentile(spans.slice(0, seconds * CYCLES_PER_SECOND).filter(Number.isFinite), part);
    const figures = sides.map((rounds) => rounds.map(figureOf));
    printComparison(`gain plugin, ${name}`, ...figures, part < 1 ? goal : undefined);
  }
  const countLate = (spans) =>
    `${spans.filter((span) => span === Infinity).length} of ${spans.length}`;
  const late = sides.map((rounds) => countLate(rounds.flat()));
  printRow('gain plugin, cycles that were too late to be timed', ...late, '', '');
}

await withDaemon((daemon) => compare(daemon, 7, 'µs from signal to finish', 1.15));
// Without the wake-up of another core, the rounds vary less and the plugin's own work shows more.
pinToOneCore();
await withDaemon((daemon) => compare(daemon, 3, 'µs from signal to finish, on one core'));
