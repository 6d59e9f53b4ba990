// The CPU time of a whole process that plays or records, for each cycle.
import { cpuPerSecond, forceQuantum, here, peer, pinToOneCore, withDaemon } from './lab.js';
import { inTurns, printComparison, printComparisonHead } from './report.js';

const GRAPH_RATE = 48000;
const program = peer('streams-peer');
pinToOneCore();

await withDaemon(async (daemon) => {
  printComparisonHead('µs of CPU for each cycle');
  for (const quantum of [64, 256, 1024]) {
    await forceQuantum(daemon, quantum);
    const measure =
      (start, seconds = 2) =>
      async () => {
        const child = start();
        await daemon.waitForLinks('stream', 2);
        const used = await cpuPerSecond(child, seconds);
        await child.stop();
        return (used * quantum) / GRAPH_RATE;
      };
    for (const rate of ['48000', '44100']) {
      const ours = (mode, seconds) =>
        measure(() => daemon.spawnNode(here('streams-ours.js'), mode, rate), seconds);
      const theirs = (mode, seconds) => measure(() => daemon.spawn(program, mode, rate), seconds);
      const label = (mode) => `${mode}, ${rate / 1000} kHz, quantum ${quantum}`;
      printComparison(label('playback'), ...(await inTurns(5, ours('play'), theirs('play'))), 1);
      printComparison(label('capture'), ...(await inTurns(5, ours('record'), theirs('record'))), 1);
      if (rate !== '48000') continue;
      printComparison(
        label('capture by the cycle'),
        ...(await inTurns(3, ours('record-cycles'), theirs('record'))),
      );
      if (quantum !== 1024) continue;
      printComparison(
        label('playback in writes of 10 s'),
        ...(await inTurns(3, ours('play-long', 10), theirs('play', 10))),
      );
    }
  }
});
