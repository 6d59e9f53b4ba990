// A live network is reset after each pause.
import { audioPlugins } from '@pipewire-ts/testing';
import { beforeAll, describe, expect, test } from 'vitest';
import { node, noise } from './builtins-rig.js';
import { buildOurs } from './filter-ours.js';
import { useDebianPlugins } from './filter-plugins.js';

const RATE = 8000;
/** Swells, has a gap, and is long enough for a loudness range. */
const sound = noise(5 * RATE + 77)
  .map((sample, i) => sample * (0.02 + i / RATE / 6))
  .fill(0, 3000, 3500);

async function expectToForget(subject, change = {}) {
  const start = () => buildOurs({ nodes: [subject] }, { rate: RATE });
  const [used, fresh] = [await start(), await start()];
  const play = ({ network, inputs }, samples) =>
    network.run(Array(inputs).fill(samples), samples.length, 100);
  play(used, sound.map((sample) => sample * 2).fill(0, -200, -3));
  for (const [name, value] of Object.entries(change))
    for (const built of [used, fresh]) built.setControl(name, value);
  // The pause comes in the middle of a glide.
  play(used, sound.subarray(-20));
  used.network.reset();
  const [again, first] = [used, fresh].map((built) => play(built, sound));
  expect(first[0].some(Boolean)).toBe(true);
  expect(again.map((samples, c) => samples.findIndex((x, i) => x !== first[c][i]))).toEqual(
    first.map(() => -1),
  );
  expect(used.getControls()).toEqual(fresh.getControls());
  for (const { network } of [used, fresh]) network.close();
}

const meter = (config) => ({ type: 'ebur128', label: 'ebur128', config });

test.each([
  [node('n', 'bq_lowpass', { Freq: 100 }), { Freq: 300 }],
  [node('n', 'bq_raw', { a1: -0.9 }), { b0: 0.5 }],
  [node('n', 'param_eq', {}, { filters: [{ type: 'bq_lowpass', freq: 50 }] }), {}],
  [node('n', 'delay', { 'Delay (s)': 0.5, Feedback: 0.5 }), { 'Delay (s)': 0.9 }],
  [node('n', 'delay', { 'Delay (s)': 6, Feedforward: 1 }, { 'max-delay': 9 }), { 'Delay (s)': 1 }],
  [node('n', 'dcblock'), { R: 0.9 }],
  [node('n', 'mixer'), { 'Gain 1': 0 }],
  [node('n', 'sine', { Freq: 333 }), { Ampl: 0.5 }],
  [node('n', 'ramp', { Stop: 1, 'Duration (s)': 9 }), { Start: 2 }],
  [node('n', 'zeroramp', { 'Duration (s)': 0.01 }), {}],
  [node('n', 'noisegate'), {}],
  [meter({ 'max-window': 6 }), {}],
  [meter({ 'use-histogram': true, 'sum-channels': true }), {}],
])('a reset makes $label as new', expectToForget);

describe.skipIf(!audioPlugins.prepared)('a reset', () => {
  beforeAll(useDebianPlugins);

  test.each([
    { type: 'ladspa', plugin: 'delay', label: 'delay_5s' },
    { type: 'lv2', plugin: 'http://plugin.org.uk/swh-plugins/lcrDelay' },
  ])('makes a $type plugin as new', (subject) => expectToForget(subject));
});
