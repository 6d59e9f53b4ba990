// The CPU time of a whole process that plays or records, for each cycle.
import { cpuPerSecond, forceQuantum, here, peer, pinToOneCore, withDaemon } from './lab.js';
import { inTurns, printComparison, printComparisonHead } from './report.js';

const GRAPH_RATE = 48000;
const QUANTA = [64, 256, 1024];
const DEFAULTS = [
  { what: 'playback', mode: 'play', quanta: QUANTA, goal: 1 },
  { what: 'capture', mode: 'record', quanta: QUANTA, goal: 1 },
  { what: 'playback', mode: 'play', rate: 44100, quanta: QUANTA, goal: 1 },
  { what: 'capture', mode: 'record', rate: 44100, quanta: QUANTA, goal: 1 },
  { what: 'playback in writes of 20 ms', mode: 'play-packets', quanta: [1024] },
  { what: 'playback from a pipe', mode: 'pipe', quanta: [1024] },
];
const TUNED = [
  { what: 'capture in chunks of 1 s', mode: 'record-long', quanta: QUANTA },
  { what: 'playback in writes of 10 s', mode: 'play-long', quanta: [1024], seconds: 10 },
];
const program = peer('streams-peer');
pinToOneCore();

await withDaemon(async (daemon) => {
  async function compare({ what, mode, rate = GRAPH_RATE, seconds = 2, goal }, quantum) {
    await forceQuantum(daemon, quantum);
    const measure = (start) => async () => {
      const child = start();
      await daemon.waitForLinks('stream', 2);
      const used = await cpuPerSecond(child, seconds);
      await child.stop();
      return (used * quantum) / GRAPH_RATE;
    };
    const direction = mode.startsWith('record') ? 'record' : 'play';
    const results = await inTurns(
      goal ? 5 : 3,
      measure(() => daemon.spawnNode(here('streams-ours.js'), mode, String(rate))),
      measure(() => daemon.spawn(program, direction, String(rate))),
    );
    printComparison(`${what}, ${rate / 1000} kHz, quantum ${quantum}`, ...results, goal);
  }

  for (const [title, rows] of [
    ['µs of CPU for each cycle, by default', DEFAULTS],
    ['µs of CPU for each cycle, tuned', TUNED],
  ]) {
    printComparisonHead(title);
    for (const row of rows) for (const quantum of row.quanta) await compare(row, quantum);
  }
});
