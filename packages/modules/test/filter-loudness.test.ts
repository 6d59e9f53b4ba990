import { createFilter } from '@pipewire-ts/native-core';
import { noise, sine } from '@pipewire-ts/testing';
import { describe, expect, test } from 'vitest';
import { buildOurs, runOurs } from './filter-ours.js';
import { differenceDb, runStock } from './filter-stock.js';

const READINGS = [
  ...['Momentary LUFS', 'Shortterm LUFS', 'Global LUFS', 'Window LUFS'],
  ...['Range LU', 'Peak', 'True Peak'],
];
const portsOf = (side, positions) => positions.map((name) => `m:${side} ${name}`);
const meter = (config) => ({ type: 'ebur128', name: 'm', label: 'ebur128', config });

/** Gives each reading as a channel of sound, with -100 for that of silence. */
const readingsGraph = (positions, config) =>
  JSON.stringify({
    nodes: [
      meter(config),
      ...READINGS.flatMap((_, i) => [
        { type: 'builtin', name: `c${i}`, label: 'clamp', control: { Min: -100, Max: 100 } },
        { type: 'builtin', name: `l${i}`, label: 'linear', control: { Mult: 0 } },
      ]),
    ],
    links: READINGS.flatMap((name, i) => [
      { output: `m:${name}`, input: `c${i}:Control` },
      { output: `c${i}:Notify`, input: `l${i}:Add` },
      { output: `m:Out ${positions[0]}`, input: `c${i}:In` },
      { output: `c${i}:Out`, input: `l${i}:In` },
    ]),
    inputs: portsOf('In', positions),
    outputs: READINGS.map((_, i) => `l${i}:Out`),
  });

/** Noise whose level jumps about, and falls below both gates. */
const programme = (rate, seconds, seed) => {
  const levels = [0.3, 0.02, 0.5, 0.0001, 0.1, 0.004, 0.2].map((level) => level / seed);
  return Float32Array.from(
    noise(rate * seconds, seed),
    (sample, i) => (sample / 32768) * levels[Math.floor(i / rate / 1.3) % levels.length],
  );
};

describe('ebur128 beside stock', () => {
  test.each([
    [['FL'], { 'max-window': 1.25 }, 48000, 5],
    [['FL', 'FR'], { 'max-window': 0.02, 'max-history': 6.5 }, 11025, 15],
    [['FL', 'SL', 'UNUSED', 'DUAL MONO'], { 'max-window': 3, 'use-histogram': true }, 8000, 15],
    [['FL'], { 'max-window': 0.5 }, 96000, 1],
  ])('has the readings of %j with %j at %i Hz', async (positions, config, rate, seconds) => {
    const graph = readingsGraph(positions, config);
    const inputs = positions.map((_, c) => programme(rate, seconds, c + 1));
    const options = { rate, quantum: 1000, outputs: READINGS.length };
    const [ours, stock] = await Promise.all(
      [runOurs, runStock].map((run) => run(graph, inputs, options)),
    );
    READINGS.forEach((name, i) => {
      if (name === 'Range LU' && seconds < 4) expect(ours[i]).toEqual(stock[i]);
      else expect(differenceDb(ours[i], stock[i]), name).toBeLessThan(-100);
    });
  });

  test('levels a programme through lufs2gain', async () => {
    const graph = `{
      nodes = [
        { type = ebur128 name = m label = ebur128 }
        { type = ebur128 name = g label = lufs2gain control = { "Target LUFS" = -16 } }
        { type = builtin name = v label = linear }
      ]
      links = [
        { output = "m:Out FL" input = "v:In" }
        { output = "m:Shortterm LUFS" input = "g:LUFS" }
        { output = "g:Gain" input = "v:Mult" }
      ]
      inputs = [ "m:In FL" ] outputs = [ "v:Out" ] }`;
    const inputs = [1, 2].map((seed) => programme(16000, 5, seed).fill(0, 0, 3000));
    const [ours, stock] = await Promise.all(
      [runOurs, runStock].map((run) => run(graph, inputs, { rate: 16000 })),
    );
    expect(differenceDb(ours, stock)).toBeLessThan(-100);
  });
});

describe('ebur128 with sum-channels', () => {
  /** Plays `parts`, each of them seconds and a second of sound for each channel. */
  async function measure(positions, parts, config = {}) {
    const { network, getControl } = await buildOurs({
      nodes: [meter({ 'sum-channels': true, 'max-history': 200, ...config })],
      inputs: portsOf('In', positions),
      outputs: portsOf('Out', positions.slice(0, 1)),
    });
    for (const [seconds, planes] of parts) {
      for (let left = seconds; left > 0; left--)
        network.run(planes, Math.round(48000 * Math.min(left, 1)), 4800);
    }
    const readings = Object.fromEntries(READINGS.map((name) => [name, getControl(`m:${name}`)]));
    network.close();
    return readings;
  }
  const tone = (dbfs) => sine(1000, 48000, 48000, 10 ** (dbfs / 20));
  const stereo = (parts, config) =>
    measure(
      ['FL', 'FR'],
      parts.map(([dbfs, seconds]) => [seconds, Array(2).fill(tone(dbfs))]),
      config,
    );

  // prettier-ignore
  test.each([
    [1, -23, [[-23, 20]]],
    [2, -33, [[-33, 20]]],
    [3, -23, [[-36, 10], [-23, 60], [-36, 10]]],
    [4, -23, [[-72, 10], [-36, 10], [-23, 60], [-36, 10], [-72, 10]]],
    [5, -23, [[-26, 20], [-20, 20.1], [-26, 20]]],
  ])('passes case %i of EBU Tech 3341', async (number, lufs, parts) => {
    const readings = await stereo(parts, { 'use-histogram': number === 4 });
    for (const name of READINGS.slice(parts.length > 1 ? 2 : 0, 3))
      expect(Math.abs(readings[name] - lufs), name).toBeLessThan(0.1);
  });

  test('weights five channels as in case 6 of EBU Tech 3341', async () => {
    const positions = ['FL', 'FR', 'FC', 'SL', 'SR', 'UNUSED'];
    const readings = await measure(positions, [[5, [-28, -28, -24, -30, -30, -6].map(tone)]]);
    expect(Math.abs(readings['Global LUFS'] + 23)).toBeLessThan(0.1);
  });

  test.each([
    [15, 4, 0, 0.5, -6],
    [16, 4, 45, 0.5, -6],
    [17, 6, 60, 0.5, -6],
    [18, 8, 67.5, 0.5, -6],
    [19, 4, 45, 1.41, 3],
  ])('finds the true peak of case %i of EBU Tech 3341', async (_, period, degrees, size, dbtp) => {
    const wave = Float32Array.from(
      { length: 4800 },
      (_, i) => Math.min(i / 480, 1) * size * Math.sin(2 * Math.PI * (i / period + degrees / 360)),
    );
    const readings = await measure(['FL', 'FR'], [[0.1, [new Float32Array(4800), wave]]]);
    const error = 20 * Math.log10(readings['True Peak']) - dbtp;
    expect(error).toBeGreaterThan(-0.4);
    expect(error).toBeLessThan(0.2);
  });

  test.each([
    [1, 10, [-20, -30]],
    [2, 5, [-20, -15]],
    [3, 20, [-40, -20]],
    [4, 15, [-50, -35, -20, -35, -50]],
  ])('passes case %i of EBU Tech 3342', async (_, range, levels) => {
    const readings = await stereo(levels.map((dbfs) => [dbfs, 20]));
    expect(Math.abs(readings['Range LU'] - range)).toBeLessThan(1);
  });

  test('has a window that is longer than 3 s', async () => {
    // prettier-ignore
    const readings = await stereo([[-10, 1], [-23, 4], [-200, 4]], { 'max-window': 8 });
    expect(readings['Window LUFS']).toBeCloseTo(-26, 1);
  });
});

test('ebur128 refuses wrong settings, and warns of those that it cuts', async () => {
  const build = (config) => buildOurs({ nodes: [meter(config)] });
  await expect(build({ 'max-history': 'long' })).rejects.toThrow(/config.max-history: Expected/);
  await expect(createFilter('ebur128', { rate: 48000, window: 1e9 })).rejects.toThrow('window');
  const { network, warnings } = await build({ 'max-window': 1e9 });
  network.close();
  expect(warnings.map(String)).toEqual([expect.stringContaining('cut to 30 seconds')]);
});
