// What the builtins accept and refuse, and where they differ from stock on purpose.
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createFilter } from '@pipewire-ts/native-core';
import { describe, expect, onTestFinished, test } from 'vitest';
import { node, noise, peak } from './builtins-rig.js';
import { buildOurs, runOurs } from './filter-ours.js';
import { differenceDb, observeStock, runStock } from './filter-stock.js';

const graphOf = (label, rest = '') =>
  `{ nodes = [ { type = builtin name = n label = ${label} ${rest} } ] }`;
const input = noise(2048);

test.each([
  ['delay', '{ max-delay = long }', 'max-delay: Expected a number'],
  ['bq_raw', '{ coefficients = { b0 = 1 } }', 'coefficients: Expected a list'],
  ['bq_raw', '{ coefficients = [ { a0 = 0 } ] }', 'coefficients[0].a0: Expected a number other'],
  ['param_eq', '{ filter = [] }', 'config: Expected an object with filters or a filename'],
  ['param_eq', '{ filters = [ { type = peak } ] }', 'filters[0].type: Expected one of the types'],
  ['param_eq', '{ filters = [ { type = bq_notch q = x } ] }', 'filters[0].q: Expected a number'],
  ['param_eq', `{ filters = [ ${'{ type = bq_notch }'.repeat(257)} ] }`, 'can have 256 filters'],
  ['param_eq', '{ filters9 = [] }', 'filters9: The channels are 1 to 8'],
  ['param_eq', '{ filename2 = "/nowhere/eq.txt" }', /config\.filename2: .*\/nowhere\/eq\.txt/],
])('%s refuses a wrong config with its place (%#)', async (label, config, message) => {
  await expect(buildOurs(graphOf(label, `config = ${config}`))).rejects.toThrow(message);
});

test.each([
  ['delay', '{ max_delay = 2 }', 'config.max_delay'],
  ['bq_raw', '{ coefficients = [ { b3 = 1 } ] }', 'coefficients[0].b3'],
  ['param_eq', '{ filters = [ { type = bq_notch Q = 2 } ] }', 'filters[0].Q'],
  ['param_eq', '{ filters = [] preamp = -3 }', 'config.preamp'],
])('%s warns of the unknown key in %s', async (label, config, place) => {
  const { warnings, network } = await buildOurs(graphOf(label, `config = ${config}`));
  network.close();
  expect(warnings.map(String)).toEqual([expect.stringContaining(`${place}: This key is unknown`)]);
});

test.each([
  ['combine', { operation: 'mean' }, 'must be one of sum, product, maximum'],
  ['math', {}, 'function must be text'],
  ['biquad', { type: 'raw', coefficients: { a1: NaN } }, 'a1 must be from'],
  ['delay', { maxDelay: 1e6 }, 'maxDelay must be from'],
  ['equalizer', { channels: Array(9).fill([]) }, 'at most 8 channels'],
  ['equalizer', { channels: [Array(1025).fill({})] }, 'at most 1,024 bands'],
  ['equalizer', { channels: [[{ type: 'notch', frequency: Infinity }]] }, 'frequency must be from'],
])('the kind %s refuses wrong settings by itself (%#)', async (kind, settings, message) => {
  await expect(createFilter(kind, { rate: 48000, ...settings })).rejects.toThrow(message);
});

test('a delay warns that it cuts a line which is too long', async () => {
  const { warnings, network } = await buildOurs(graphOf('delay', 'config = { max-delay = 1e9 }'));
  network.close();
  expect(String(warnings)).toContain('max-delay: This is cut to the limit of 699 seconds');
});

test('a delay reports the latency of its config', async () => {
  const graph = graphOf('delay', 'config = { latency = 0.0125 }');
  const { network } = await buildOurs(graph);
  expect(network.latency).toBe((await observeStock(graph, [input])).latency);
  expect(network.latency).toBe(600);
  network.close();
});

test('param_eq takes a file for all channels, and another for one', async () => {
  const folder = await mkdtemp(join(tmpdir(), 'pwts-eq-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  const [filename, filename2] = ['all.txt', 'right.txt'].map((name) => join(folder, name));
  await writeFile(filename, 'Preamp: -3.1 dB\nFilter 1: ON PK Fc 21 Hz Gain 6.7 dB Q 1.10\n');
  await writeFile(filename2, 'Preamp: -6 dB\nFilter 1: ON LSC Fc 105 Hz Gain 5 dB Q 0.70\n');
  const graph = JSON.stringify({ nodes: [node('n', 'param_eq', {}, { filename, filename2 })] });
  const inputs = Array(8).fill(input);
  expect(differenceDb(await runOurs(graph, inputs), await runStock(graph, inputs))).toBeLessThan(
    -100,
  );
});

describe('unlike stock', () => {
  /** Our samples, which must not be stock's. */
  async function run(label, rest?, samples = input) {
    const [[ours], [stock]] = await Promise.all(
      [runOurs, runStock].map((side) => side(graphOf(label, rest), [samples], { outputs: 1 })),
    );
    expect(ours.some((sample, i) => !(Math.abs(sample - stock[i]) < 0.01))).toBe(true);
    return ours;
  }

  test('a control without a range can be set', async () => {
    const { network, getControl } = await buildOurs(
      graphOf('linear', 'control = { Control = 300 Mult = 2 }'),
    );
    network.run([input], 1);
    expect(getControl('n:Notify')).toBe(600);
    network.close();
  });

  test('a ramp begins at Start', async () => {
    const output = await run('ramp', 'control = { Start = 1 Stop = 0 "Duration (s)" = 0.01 }');
    expect([output[0], output[240], output[500]]).toEqual([1, expect.closeTo(0.5, 4), 0]);
  });

  test('a noise gate measures its input unless Level is given', async () => {
    expect((await run('noisegate')).subarray(300)).toEqual(input.subarray(300));
    const quiet = input.map((sample) => sample / 20);
    expect(peak((await runOurs(graphOf('noisegate'), [quiet]))[0])).toBe(0);
    const opened = await run('noisegate', 'control = { Level = 1 }', quiet);
    expect(opened.subarray(300)).toEqual(quiet.subarray(300));
  });

  test('a sine has a phase', async () => {
    expect((await run('sine', 'control = { Phase = 1 }'))[0]).toBeCloseTo(Math.sin(1), 6);
  });

  test('recip tests each sample for 0', async () => {
    expect([...(await run('recip', '', Float32Array.of(0, 4, 0, -0.5)))]).toEqual([0, 0.25, 0, -2]);
  });

  test('a delay that is cut to its line still delays every sample', async () => {
    const output = await run(
      'delay',
      'control = { "Delay (s)" = 1 } config = { max-delay = 0.01 }',
    );
    expect(output.subarray(511)).toEqual(input.subarray(0, -511));
  });

  test('a delay of 0 has no echo', async () => {
    const output = await run(
      'delay',
      'control = { Feedback = 0.5 Feedforward = 1 } config = { max-delay = 0.01 }',
    );
    expect(output).toEqual(input.map((sample) => 2 * sample));
  });

  test('a zeroramp with no duration passes the sound', async () => {
    const gapped = input.slice().fill(0, 500, 900);
    expect(await run('zeroramp', 'control = { "Duration (s)" = 0 }', gapped)).toEqual(gapped);
  });

  test('a raw biquad uses a set of any rate, or else its controls', async () => {
    const half = input.map((sample) => sample / 2);
    expect(
      await run('bq_raw', 'config = { coefficients = [ { rate = 96000 b0 = 0.5 } ] }'),
    ).toEqual(half);
    expect(await run('bq_raw', 'control = { a0 = 2 } config = {}')).toEqual(half);
  });

  test("a channel's own list replaces the list for all", async () => {
    const config = 'config = { filters = [ { type = bq_lowpass freq = 99 } ] filters1 = [] }';
    const outputs = await runOurs(graphOf('param_eq', config), [input, input]);
    expect(outputs[0]).toEqual(input);
    expect(peak(outputs[1])).toBeLessThan(0.1);
  });
});
