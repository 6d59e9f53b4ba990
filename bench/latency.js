// The latency between the graph and a program's code. A probe in the graph times every side alike.
import { waitFor } from '@pipewire-ts/testing';
import { here, peer, release, withDaemon } from './lab.js';
import { median, percentile, printHead, printRow } from './report.js';
import { spawnWebAudio } from './web-audio.js';

const QUANTA = [256, 1024];
const SHORT_LATENCY = 0.01;
const SECONDS = {
  record: Number(process.env.SECONDS_EACH) || 4,
  play: Number(process.env.SECONDS_EACH) || 28,
};
const [probe, program] = [peer('latency-probe'), peer('latency-peer')];

const ours = (latency) => (daemon, direction, device, seconds) =>
  daemon.spawnNode(here('latency-ours.js'), direction, device, seconds, String(latency ?? ''));

const pipe = (latency) => (daemon, direction, device, seconds) => {
  const flags = ['--raw', '--rate=48000', '--channels=2', '--format=s16', `--target=${device}`];
  if (latency) flags.push(`--latency=${1000 * latency}ms`);
  const tool = release.command(`pw-${direction}`, [...flags, '-']).flat();
  return daemon.spawnNode(here('latency-pipe.js'), direction, seconds, ...tool);
};

const SIDES = {
  ours: ours(),
  pipe: pipe(),
  c: (daemon, ...args) => daemon.spawn(program, ...args),
  webAudio: (daemon, direction, device, seconds) =>
    spawnWebAudio(daemon, direction, device, 'latency-web-audio.js', direction, seconds),
  oursShort: ours(SHORT_LATENCY),
  pipeShort: pipe(SHORT_LATENCY),
};

/** The milliseconds in the lines that start with `word`. */
const noted = (text, word) =>
  [...text.matchAll(new RegExp(`^${word} (\\d+)$`, 'gm'))].map(([, value]) => value / 1000);

/** Runs one side on a probe of its own, and gives what both have printed. */
async function run(daemon, side, direction) {
  const name = `probe-${direction}-${side}`;
  const device = daemon.spawn(probe, direction === 'play' ? 'sink' : 'source', name);
  await waitFor(name, async () => (await daemon.run('pw-link', '-io')).includes(name));
  const child = await SIDES[side](daemon, direction, name, String(SECONDS[direction]));
  return `${await child.output()}\n${(await device.stop()).stdout}`;
}

/** The time from each write to its sound, and from each flush to the silence that lasts. */
function playbackDelays(text) {
  const [writes, flushes, sounds, silences] = ['write', 'flush', 'sound', 'silence'].map((word) =>
    noted(text, word),
  );
  const delays = { write: [], flush: [] };
  for (let i = 0; i + 1 < writes.length; i++) {
    const inTrial = (time) => time >= writes[i] && time < writes[i + 1];
    const sound = sounds.find(inTrial);
    const silence = silences.findLast((time) => inTrial(time) && time >= flushes[i]);
    // A sound that never came, or that the flush did not end, counts as the worst.
    delays.write.push((sound ?? Infinity) - writes[i]);
    delays.flush.push((silence ?? Infinity) - flushes[i]);
  }
  return delays;
}

/** Captures run in turns, since one cycle would wake them all at once. Playbacks run together. */
async function measure(daemon, quantum) {
  await daemon.setClock('force-quantum', quantum);
  const results = {};
  for (const side in SIDES)
    results[side] = { capture: noted(await run(daemon, side, 'record'), 'age') };
  await Promise.all(
    Object.keys(SIDES).map(async (side) =>
      Object.assign(results[side], playbackDelays(await run(daemon, side, 'play'))),
    ),
  );
  return results;
}

function cell(delays) {
  if (!Number.isFinite(median(delays))) throw new Error('A side has mostly measured nothing.');
  return [median(delays), percentile(delays, 0.99)].map((ms) => ms.toFixed(2)).join(' / ');
}

const results = new Map();
await withDaemon(async (daemon) => {
  for (const quantum of QUANTA) results.set(quantum, await measure(daemon, quantum));
});

const ROWS = {
  capture: 'from the graph to your code',
  write: 'from `write` to the graph',
  flush: 'from `flush` to silence',
};
const TITLES = ['pipewire-ts', 'The pipe', 'C', 'node-web-audio-api'];
for (const [options, sides] of [
  ['by default', ['ours', 'pipe', 'c', 'webAudio']],
  [`with a latency of ${1000 * SHORT_LATENCY} ms`, ['oursShort', 'pipeShort']],
]) {
  printHead(`ms, median / 99th percentile, ${options}`, ...TITLES.slice(0, sides.length));
  for (const [what, label] of Object.entries(ROWS))
    for (const [quantum, result] of results)
      printRow(`${label}, quantum ${quantum}`, ...sides.map((side) => cell(result[side][what])));
}
