// The CPU time of a whole process that plays or records a WAV file, for each cycle.
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { writeAudio } from '@pipewire-ts/files';
import { cpuPerSecond, folder, forceQuantum, here, pinToOneCore, withDaemon } from './lab.js';
import { inTurns, printComparison, printComparisonHead } from './report.js';

const GRAPH_RATE = 48000;
const [WARM_UP, SECONDS] = [2, 4];
const PWTS = here('../apps/cli/bin/pwts.js');

const song = join(folder, 'song.wav');
const noise = new Int16Array(2 * 44100 * 60).map(() => Math.random() * 65536);
await writeAudio(song, noise, { format: 'S16', rate: 44100, channels: 2 });
pinToOneCore();

await withDaemon(async (daemon) => {
  /** Both run at once. A round is the next few seconds of the same two processes. */
  async function compare(what, quantum, children, goal) {
    await forceQuantum(daemon, quantum);
    await sleep(WARM_UP * 1000);
    const [rounds] = await inTurns(goal ? 7 : 5, () =>
      Promise.all(children.map((child) => cpuPerSecond(child, SECONDS, 0))),
    );
    for (const child of children) await child.stop();
    const sides = [0, 1].map((side) => rounds.map((used) => (used[side] * quantum) / GRAPH_RATE));
    printComparison(`${what}, quantum ${quantum}`, ...sides, goal);
  }
  const players = (...ours) => [daemon.spawnNode(...ours, song), daemon.spawn('pw-play', song)];
  const into = (name) => ['-P', 'stream.capture.sink=true', join(folder, name)];

  printComparisonHead('µs of CPU for each cycle, beside pw-play and pw-record');
  await compare('pwts play, 44.1 kHz WAV', 256, players(PWTS, 'play'), 0.9);
  await compare('playFile, 44.1 kHz WAV', 256, players(here('play-ours.js')), 0.9);
  await compare('pwts play, 44.1 kHz WAV', 1024, players(PWTS, 'play'));
  await compare('pwts record, 48 kHz WAV', 256, [
    daemon.spawnNode(PWTS, 'record', ...into('ours.wav')),
    daemon.spawn('pw-record', ...into('theirs.wav')),
  ]);
});
