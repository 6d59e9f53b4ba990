// The CPU time of a whole program that plays or records, for each cycle. ONLY=text picks rows.
import { cpuPerSecond, here, peer, pinToOneCore, release, withDaemon } from './lab.js';
import { inTurns, printComparison, printHead, summary } from './report.js';
import { startWebAudio } from './web-audio.js';

const GRAPH_RATE = 48000;
const program = peer('streams-peer');

/** Each side's title, and how it starts. */
const SIDES = {
  ours: [
    'pipewire-ts',
    (daemon, { mode, rate }) => daemon.spawnNode(here('streams-ours.js'), mode, String(rate)),
  ],
  c: ['C', (daemon, { direction, rate }) => daemon.spawn(program, direction, String(rate))],
  pipe: [
    '`pw-record` piped into Node',
    (daemon, { rate }) => {
      const props = '{ node.name = stream, stream.capture.sink = true }';
      const flags = ['--raw', '--format=s16', '--channels=2', `--rate=${rate}`, '-P', props, '-'];
      return daemon.spawnNode(
        here('streams-pipe.js'),
        ...release.command('pw-record', flags).flat(),
      );
    },
  ],
  webAudio: [
    'node-web-audio-api',
    (daemon, { direction, rate }) => startWebAudio(daemon, direction, rate),
  ],
};

/** A row has a goal, or null, for each quantum. The ratio is that of a table's first two sides. */
const TABLES = [
  {
    title: 'capture by default',
    sides: ['ours', 'pipe', 'c', 'webAudio'],
    rows: [
      { what: 'capture', mode: 'record', goals: { 64: null, 256: 0.6, 1024: 0.9 } },
      { what: 'capture', mode: 'record', rate: 44100, goals: { 256: 0.6, 1024: 0.9 } },
      { what: 'capture as a Node stream', mode: 'record-stream', goals: { 1024: null } },
    ],
  },
  {
    title: 'playback by default',
    sides: ['ours', 'c', 'webAudio'],
    rows: [
      { what: 'playback in writes of 20 ms', mode: 'play-packets', goals: { 256: 1, 1024: 1.15 } },
      { what: 'playback in writes of 1 s', mode: 'play', goals: { 64: 1, 256: 1, 1024: 1 } },
      { what: 'playback in writes of 1 s', mode: 'play', rate: 44100, goals: { 256: 1, 1024: 1 } },
      { what: 'playback from a pipe', mode: 'pipe', goals: { 1024: null } },
    ],
  },
  {
    title: 'tuned',
    sides: ['ours', 'c'],
    rows: [
      { what: 'capture of each cycle', mode: 'record-soon', goals: { 256: null } },
      { what: 'capture in chunks of 1 s', mode: 'record-long', goals: { 256: null, 1024: null } },
      { what: 'playback in writes of 10 s', mode: 'play-long', seconds: 10, goals: { 1024: null } },
    ],
  },
];
pinToOneCore();

await withDaemon(async (daemon) => {
  const measured = {};
  async function compare(sides, { what, mode, rate = GRAPH_RATE, seconds = 2 }, quantum, goal) {
    const label = `${what}, ${rate / 1000} kHz, quantum ${quantum}`;
    if (!label.includes(process.env.ONLY ?? '')) return;
    await daemon.setClock('force-quantum', quantum);
    const work = { mode, rate, direction: mode.startsWith('record') ? 'record' : 'play' };
    const measure = (side) => async () => {
      const child = await SIDES[side][1](daemon, work);
      if (side !== 'webAudio') await daemon.waitForLinks('stream', 2);
      const used = await cpuPerSecond(child, seconds);
      await child.stop();
      return (used * quantum) / GRAPH_RATE;
    };
    const [ours, theirs] = await inTurns(goal ? 5 : 3, ...sides.slice(0, 2).map(measure));
    // The further sides do the same whatever our mode is.
    const key = [work.direction, rate, quantum, ...sides].join();
    const others = (measured[key] ??= await inTurns(3, ...sides.slice(2).map(measure)));
    printComparison(label, ours, theirs, goal ?? undefined, ...others.map(summary));
  }

  for (const { title, sides, rows } of TABLES) {
    const [ours, theirs, ...others] = sides.map((side) => SIDES[side][0]);
    printHead(`µs of CPU for each cycle, ${title}`, ours, theirs, 'Ratio', 'Goal', ...others);
    for (const row of rows)
      for (const [quantum, goal] of Object.entries(row.goals))
        await compare(sides, row, Number(quantum), goal);
  }
});
