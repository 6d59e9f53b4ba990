// The plugin behind noiseSuppression against the suppressor in stock's WebRTC canceller.
import { createOfflineNode } from '@pipewire-ts/spa-node';
import {
  cancelWithStock,
  framesOf,
  makeNoisyScene,
  noiseOf,
  RATE,
  scoreOf,
  seeded,
} from '@pipewire-ts/testing/echo';
import plugin from '../packages/modules/dist/noise-plugin.js';
import { median, printHead, printRow } from './report.js';

const VOICES = ['announcer', 'reader', 'panel', 'player'];
const FIGURES = {
  'Reduction, from the start': ({ reduction }) => reduction.whole,
  'After the voice': ({ reduction }) => reduction.afterTalk,
  Loss: ({ voice }) => voice.alone.loss,
  Clarity: ({ voice }) => voice.alone.clarity,
};

async function denoise({ recorded: [samples] }) {
  const node = await createOfflineNode(plugin, { rate: RATE, args: { rate: RATE, channels: 1 } });
  const start = process.cpuUsage();
  const output = node.run({ in_0: samples }, samples.length).out_0;
  const { user, system } = process.cpuUsage(start);
  node.close();
  return { output, cpu: (user + system) / (samples.length / framesOf(0.01)) };
}

printHead('Noise: dB, ours / stock', ...Object.keys(FIGURES), 'µs of CPU for 10 ms');
for (const kind of ['fan', 'hum', 'hiss', 'keyboard', 'babble']) {
  const rounds = [];
  for (const [seed, voice] of VOICES.entries()) {
    const scene = makeNoisyScene(noiseOf(kind, framesOf(10), -36, seeded(seed)), voice, seed);
    const sides = [await denoise(scene), cancelWithStock(scene)];
    rounds.push(sides.map(({ output, cpu }) => ({ ...scoreOf(scene, output), cpu })));
  }
  const both = (sumUp) => [0, 1].map((side) => sumUp(rounds.map((pair) => pair[side]))).join(' / ');
  const means = Object.values(FIGURES).map((figureOf) =>
    both((scores) => (scores.reduce((sum, s) => sum + figureOf(s), 0) / scores.length).toFixed(1)),
  );
  printRow(
    kind,
    ...means,
    both((scores) => median(scores.map(({ cpu }) => cpu)).toFixed(0)),
  );
}
