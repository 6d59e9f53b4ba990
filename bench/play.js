// The CPU time of a whole process that plays or records a WAV file, for each cycle.
// The rounds end before V8 shrinks the heap, which it does once, for about 40 ms of CPU time.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { writeAudio } from '@pipewire-ts/files';
import { Child } from '@pipewire-ts/testing';
import { cpuPerSecond, folder, here, pinToOneCore, withDaemon } from './lab.js';
import { inTurns, printComparison, printComparisonHead } from './report.js';
import { checkNoise, checkSounding } from './sounding.js';

const GRAPH_RATE = 48000;
/** Long enough for each round to hold two of our player's reads. */
const SECONDS = 6;
const PWTS = here('../apps/cli/bin/pwts.js');

const song = join(folder, 'song.wav');
// Its level changes, so that a meter has something to draw.
const noise = new Int16Array(2 * 44100 * 60).map(
  (_, i) => (Math.random() - 0.5) * 30000 * (1.1 + Math.sin(i / 9000)),
);
await writeAudio(song, noise, { format: 'S16', rate: 44100, channels: 2 });
pinToOneCore();

await withDaemon(async (daemon) => {
  /** A side starts, says what to measure, and checks afterwards that it has done its work. */
  const player = (node, start) => ({ node, start, check: () => checkSounding(daemon, node) });
  function recorder(node, start) {
    const file = join(folder, `${node}.wav`);
    return {
      node,
      start: () => start('-P', 'stream.capture.sink=true', file),
      check: () => checkNoise(node, readFileSync(file)),
    };
  }
  const pwPlay = player('pw-play', () => daemon.spawn('pw-play', song));
  const pwts = player('pwts-play', () => daemon.spawnNode(PWTS, 'play', song));
  const playFile = player('play-ours', () => daemon.spawnNode(here('play-ours.js'), song));
  const line = `TERM=xterm exec '${process.execPath}' '${PWTS}' play '${song}'`;
  const onTerminal = {
    ...player('pwts-play', () => new Child('script', ['-qec', line, '/dev/null'], daemon.env)),
    // `script` stands for the terminal, whose time is not the player's.
    measured({ process: { pid }, stdout }) {
      if (!stdout.includes(' dB')) throw new Error('pwts play shows no meter.');
      const child = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8');
      return { process: { pid: parseInt(child) } };
    },
  };

  /** Both run at once. The daemon wakes one after the other, so they change places in each round. */
  async function round(sides, order) {
    const children = [];
    for (const side of order) {
      children[side] = sides[side].start();
      await daemon.waitForLinks(sides[side].node, 2);
    }
    await sleep(1000);
    const used = await Promise.all(
      sides.map(({ measured }, i) =>
        cpuPerSecond(measured?.(children[i]) ?? children[i], SECONDS, 0),
      ),
    );
    for (const { check } of sides) await check();
    for (const child of children) await child.stop();
    return used;
  }

  async function compare(what, quantum, sides, goal) {
    const label = `${what}, quantum ${quantum}`;
    if (!label.includes(process.env.ONLY ?? '')) return;
    await daemon.setClock('force-quantum', quantum);
    const order = [0, 1];
    const [rounds] = await inTurns(goal ? 4 : 2, () => round(sides, order.reverse()));
    const perCycle = (side) => rounds.map((used) => (used[side] * quantum) / GRAPH_RATE);
    printComparison(label, perCycle(0), perCycle(1), goal);
  }

  printComparisonHead('µs of CPU for each cycle, beside pw-play and pw-record');
  await compare('pwts play, 44.1 kHz WAV', 256, [pwts, pwPlay], 0.9);
  await compare('playFile, 44.1 kHz WAV', 256, [playFile, pwPlay], 0.9);
  await compare('pwts play with its meter, on a terminal', 256, [onTerminal, pwPlay]);
  await compare('pwts play, 44.1 kHz WAV', 1024, [pwts, pwPlay]);
  daemon.spawn('pw-play', song);
  await compare('pwts record, 48 kHz WAV', 256, [
    recorder('pwts-record', (...args) => daemon.spawnNode(PWTS, 'record', ...args)),
    recorder('pw-record', (...args) => daemon.spawn('pw-record', ...args)),
  ]);
});
