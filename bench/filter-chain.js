// `pwts run` beside `pipewire -c`, on one configuration with a filter-chain, while noise plays through it.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from '@pipewire-ts/client';
import { writeAudio } from '@pipewire-ts/files';
import { noise, writeWav } from '@pipewire-ts/testing';
import { cpuPerSecond, folder, here, pinToOneCore, residentMegabytes, withDaemon } from './lab.js';
import {
  inTurns,
  median,
  printComparison,
  printComparisonHead,
  printHead,
  printRow,
  summary,
} from './report.js';

const [RATE, QUANTUM] = [48000, 256];
const [WARM_UP, SECONDS] = [3, 4];
const QUARTER_PERIOD = (1e6 * QUANTUM) / RATE / 4;

const room = join(folder, 'room.wav');
const reverberation = Float32Array.from(
  noise(2 * 2 * RATE),
  (sample, i) => (sample / 2 ** 22) * 10 ** ((-3 * i) / (2 * 2 * RATE)),
);
await writeAudio(room, reverberation, { format: 'F32', rate: RATE, channels: 2 });

const bands = Array.from({ length: 10 }, (_, i) => ({
  freq: 31.25 * 2 ** i,
  gain: i % 2 ? 3 : -2,
}));
const builtin = (name, label, rest) => ({ type: 'builtin', name, label, ...rest });
const GRAPHS = [
  { label: 'filter-chain, copy', graph: { nodes: [builtin('copy', 'copy')] } },
  {
    label: 'filter-chain, 10 biquad nodes',
    goal: 1,
    graph: {
      nodes: bands.map(({ freq, gain }, i) =>
        builtin(`band${i}`, 'bq_peaking', { control: { Freq: freq, Q: 1.4, Gain: gain } }),
      ),
      links: bands.slice(1).map((_, i) => ({ output: `band${i}:Out`, input: `band${i + 1}:In` })),
    },
  },
  {
    label: 'filter-chain, param_eq of 10 bands',
    goal: 1,
    graph: {
      nodes: [
        builtin('eq', 'param_eq', {
          config: { filters: bands.map((band) => ({ type: 'bq_peaking', q: 1.4, ...band })) },
        }),
      ],
    },
  },
  {
    label: 'filter-chain, convolver of 2 s',
    goal: 0.7,
    graph: {
      nodes: [0, 1].map((channel) =>
        builtin(`room${channel}`, 'convolver', { config: { filename: room, channel } }),
      ),
      inputs: ['room0:In', 'room1:In'],
      outputs: ['room0:Out', 'room1:Out'],
    },
  },
];

function writeConfig(graph, name) {
  const args = {
    'filter.graph': graph,
    'audio.position': ['FL', 'FR'],
    'capture.props': { 'node.name': `${name}-in`, 'media.class': 'Audio/Sink' },
    'playback.props': { 'node.name': `${name}-out`, 'target.object': 'speakers' },
  };
  const config = {
    'context.spa-libs': {
      'audio.convert.*': 'audioconvert/libspa-audioconvert',
      'support.*': 'support/libspa-support',
    },
    'context.modules': [
      ...['rt', 'protocol-native', 'client-node', 'adapter'].map((name) => ({
        name: `libpipewire-module-${name}`,
      })),
      { name: 'libpipewire-module-filter-chain', args },
    ],
  };
  writeFileSync(join(folder, `${name}.conf`), JSON.stringify(config));
  return join(folder, `${name}.conf`);
}

/** The daemon's profile of each cycle, as the list of the nodes that ran in it. */
async function profile(daemon) {
  const core = await connect({ remote: daemon.remote });
  const { id } = [...core.registry.globals.values()].find(({ type }) => type === 'Profiler');
  const cycles = [];
  (await core.registry.bind(id, 'Profiler')).on('profile', ({ followerBlock = [] }) =>
    cycles.push(followerBlock.filter(({ awake, finish }) => finish >= awake)),
  );
  await sleep(SECONDS * 1000);
  await core.close();
  return cycles;
}

/** The most µs that one side's two nodes have worked in a cycle. */
function longestOf(cycles, side) {
  const spans = cycles
    .map((nodes) => nodes.filter(({ name }) => name.startsWith(`${side}-`)))
    .filter((nodes) => nodes.length === 2)
    .map((nodes) => nodes.reduce((sum, { awake, finish }) => sum + Number(finish - awake), 0));
  if (spans.length === 0) throw new Error(`The profiler has seen no cycle of ${side}.`);
  return Math.max(...spans) / 1000;
}

pinToOneCore();
await withDaemon(async (daemon) => {
  await daemon.setClock('force-quantum', QUANTUM);
  const sound = await writeWav(
    daemon,
    noise(2 * RATE * 60).map((sample) => sample / 4),
  );
  const starters = {
    ours: (config) => daemon.spawnNode(here('../apps/cli/bin/pwts.js'), 'run', config),
    stock: (config) => daemon.spawn('pipewire', '-c', config),
  };

  // Both run at once, since the cost of waking up drifts by more than the filters cost.
  async function measure(graph, order) {
    const running = [];
    for (const side of order) {
      const child = starters[side](writeConfig(graph, side));
      await daemon.waitForSinkPorts(`${side}-in`);
      running.push({
        side,
        child,
        player: daemon.spawn('pw-play', '--target', `${side}-in`, sound),
      });
      for (const end of ['in', 'out']) await daemon.waitForLinks(`${side}-${end}`, 2);
    }
    const used = await Promise.all(
      running.map(({ child }) => cpuPerSecond(child, SECONDS, WARM_UP)),
    );
    const cycles = await profile(daemon);
    const results = {};
    for (const [i, { side, child, player }] of running.entries()) {
      results[side] = {
        cpu: (used[i] * QUANTUM) / RATE,
        longest: longestOf(cycles, side),
        megabytes: residentMegabytes(child.process.pid),
      };
      await player.stop();
      await child.stop();
    }
    return results;
  }

  const rows = [];
  printComparisonHead('µs of CPU for each cycle');
  for (const { label, graph, goal } of GRAPHS) {
    // The one that runs first in a cycle finds the caches colder.
    const turns = await inTurns(
      3,
      () => measure(graph, ['ours', 'stock']),
      () => measure(graph, ['stock', 'ours']),
    );
    const of = (key) =>
      ['ours', 'stock'].map((side) => turns.flat().map((round) => round[side][key]));
    printComparison(label, ...of('cpu'), goal);
    rows.push({ label, of });
  }

  printHead('µs of the longest cycle', 'pipewire-ts', 'C', 'Goal');
  for (const { label, of } of rows) {
    const verdict = median(of('longest')[0]) > QUARTER_PERIOD ? ', missed' : '';
    printRow(label, ...of('longest').map(summary), `${QUARTER_PERIOD.toFixed(0)} µs${verdict}`);
  }
  printHead('MB of resident memory', 'pipewire-ts', 'C');
  for (const { label, of } of rows) printRow(label, ...of('megabytes').map(summary));
});
