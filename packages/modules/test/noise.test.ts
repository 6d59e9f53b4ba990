// The plugin behind noiseSuppression on arrays, beside the suppressor in stock's WebRTC canceller.
import { createOfflineNode, resample } from '@pipewire-ts/spa-node';
import { firstDifference } from '@pipewire-ts/testing';
import {
  cancelWithStock,
  framesOf,
  makeNoisyScene,
  noiseOf,
  powerOf,
  RATE,
  scoreOf,
  seeded,
  speak,
} from '@pipewire-ts/testing/echo';
import { expect, onTestFinished, test } from 'vitest';
import plugin from '../src/noise-plugin.js';

async function denoise(channels, rate, quantum = 256) {
  const args = { rate, channels: channels.length };
  const node = await createOfflineNode(plugin, { rate, quantum, args });
  onTestFinished(() => node.close());
  const inputs = Object.fromEntries(channels.map((samples, i) => [`in_${i}`, samples]));
  return Object.values(node.run(inputs, channels[0].length));
}

test.each([
  ['fan', 'reader', 48_000],
  ['keyboard', 'announcer', 16_000],
])(
  'removes more %s noise than stock, and keeps more of the %s, at %i Hz',
  async (kind, voice, rate) => {
    const scene = makeNoisyScene(noiseOf(kind, framesOf(10), -36, seeded(1)), voice);
    const [output] = await denoise([resample(scene.recorded[0], { from: RATE, to: rate })], rate);
    const ours = scoreOf(scene, resample(output, { from: rate, to: RATE }));
    const stock = scoreOf(scene, cancelWithStock(scene).output);
    expect(ours.reduction.whole).toBeGreaterThan(Math.max(stock.reduction.whole, 15));
    expect(ours.reduction.afterTalk).toBeGreaterThan(Math.max(stock.reduction.afterTalk, 25));
    expect(ours.voice.alone.loss).toBeLessThan(Math.min(stock.voice.alone.loss, 1));
    expect(ours.voice.alone.clarity).toBeGreaterThan(stock.voice.alone.clarity + 2);
    expect(ours.latency).toBeLessThan(framesOf(0.036));
  },
);

const speech = speak('player', 0.6, -26, seeded(1));

test.each([11_025, 96_000])('gives the same samples for any quantum at %i Hz', async (rate) => {
  const input = resample(speech, { from: RATE, to: rate });
  const [[short], [long]] = [await denoise([input], rate, 1), await denoise([input], rate, 8192)];
  expect(powerOf(short)).toBeGreaterThan(powerOf(input) / 2);
  expect(firstDifference(short, long)).toBe(-1);
});

test('keeps channels apart, and goes on after samples that are no sound', async () => {
  const broken = speech.slice();
  broken.set([NaN, Infinity, -1e30], 100);
  const [alone] = await denoise([speech], RATE);
  const [recovered, beside] = await denoise([broken, speech], RATE);
  expect(firstDifference(beside, alone)).toBe(-1);
  const end = (samples) => powerOf(samples.subarray(framesOf(0.2)));
  expect(end(recovered)).toBeGreaterThan(end(alone) / 2);
});
