// Builtins whose controls change, or whose input goes wrong.
import { sine } from '@pipewire-ts/testing';
import { describe, expect, test } from 'vitest';
import { inSeries, link, node, noise, peak, runChanging } from './builtins-rig.js';
import { buildOurs, runOurs } from './filter-ours.js';
import { differenceDb, runStock } from './filter-stock.js';

const tone = sine(210, 48000, 24000);
const CHANGE = 8192;
const alone = (label, control, config?) => ({ nodes: [node('n', label, control, config)] });
const settled = (samples) => samples.subarray(-2048);

/** The largest fourth difference. Of the tone it leaves 3e-7, of a step three times its
 * height, and of a straight glide of 20 ms a 500th of its height. */
function roughness(samples: Float32Array) {
  const differ = (list) => list.subarray(1).map((sample, i) => sample - list[i]);
  return peak(differ(differ(differ(differ(samples.subarray(CHANGE - 100))))));
}

const LOWPASS = { b0: 1e-4, b1: 2e-4, b2: 1e-4, a1: -1.97, a2: 0.9704 };
const CHANGES = [
  ['mixer', { 'Gain 1': 0 }, { 'Gain 1': 1 }],
  ['linear', { Mult: 1 }, { Mult: 0, Add: 0.2 }],
  ['clamp', { Min: 0.6 }, { Min: 0.9 }],
  ['exp', { Base: 2 }, { Base: 3 }],
  ['dcblock', { R: 0.995 }, { R: 0.99 }],
  ['bq_peaking', { Freq: 200, Q: 2, Gain: -12 }, { Gain: 12 }],
  ['bq_peaking', { Freq: 200, Q: 0, Gain: 6 }, { Q: 5 }],
  ['bq_lowpass', { Freq: 20000 }, { Freq: 40 }],
  ['bq_lowpass', { Freq: 40 }, { Freq: 20000 }],
  ['bq_lowpass', { Freq: 300 }, { Freq: 0 }],
  ['bq_highpass', { Freq: 0 }, { Freq: 500, Q: 4 }],
  ['bq_highshelf', { Freq: 0, Gain: -40 }, { Gain: 0 }],
  ['bq_lowshelf', { Freq: 300, Gain: 12 }, { Freq: 150, Gain: -12 }],
  ['bq_allpass', { Freq: 100, Q: 1 }, { Freq: 5000 }],
  ['bq_raw', { b0: -1 }, LOWPASS],
  ['delay', { 'Delay (s)': 0.1 }, { 'Delay (s)': 0.0123 }],
  ['delay', { 'Delay (s)': 0 }, { 'Delay (s)': 0.0123 }],
  ['delay', { 'Delay (s)': 0.003, Feedback: 0.5 }, { 'Delay (s)': 0 }],
  ['delay', { 'Delay (s)': 0.003 }, { Feedback: 0.5, Feedforward: -0.5 }],
] as const;

describe.each([256, 7, 4096])('with a quantum of %i', (quantum) => {
  test.each(CHANGES)('%s goes from %j to %j without a click', async (label, from, to) => {
    const graph = { ...alone(label, from), outputs: label === 'dcblock' ? ['n:Out 1'] : [] };
    const output = await runChanging(graph, tone, [[CHANGE, to]], quantum);
    const before = await runChanging(graph, tone);
    const after = await runChanging(graph, tone, [[0, to]]);
    const level = Math.max(peak(settled(before)), peak(settled(after)));
    const distance = (other) => peak(settled(output).map((x, i) => x - settled(other)[i]));
    expect(roughness(output) / level).toBeLessThan(0.003);
    expect(peak(output.subarray(CHANGE)) / level).toBeLessThan(1.2);
    expect(distance(after) / level).toBeLessThan(1e-3);
    expect(distance(before) / level).toBeGreaterThan(0.03);
  });
});

test("stock's biquad does click by that measure", async () => {
  const graph = JSON.stringify(alone('bq_peaking', { Freq: 200, Q: 2, Gain: -12 }));
  const [output] = await runStock(graph, [tone], { changes: [[CHANGE, 'n:Gain', 12]] });
  expect(roughness(output)).toBeGreaterThan(0.1);
});

test('a sine changes without a click', async () => {
  const to = { Freq: 300, Ampl: 0.5, Phase: 1, Offset: 0.2 };
  const output = await runChanging(alone('sine', { Freq: 210 }), tone, [[CHANGE, to]]);
  expect(roughness(output)).toBeLessThan(0.003);
  expect(peak(settled(output))).toBeCloseTo(0.7, 3);
});

test('a ramp turns round, and leaves its old range without a click', async () => {
  const graph = alone('ramp', { Start: 0, Stop: 1, 'Duration (s)': 0.1 });
  const output = await runChanging(graph, tone, [
    [CHANGE, { Start: 1, Stop: 0 }],
    [CHANGE + 2400, { Start: 3, Stop: 2 }],
  ]);
  expect(output[CHANGE + 2399]).toBeCloseTo(0.5, 2);
  expect(output.at(-1)).toBe(2);
  expect(roughness(output)).toBeLessThan(0.003);
});

test('a slider that is dragged keeps a slow resonance ringing', async () => {
  const changes = Array.from({ length: 50 }, (_, i) => [CHANGE + 256 * i, { Gain: 12 + i / 500 }]);
  const output = await runChanging(
    alone('bq_peaking', { Freq: 210, Q: 10, Gain: 12 }),
    tone,
    changes,
  );
  for (let start = CHANGE; start < tone.length - 256; start += 256)
    expect(peak(output.subarray(start, start + 256))).toBeGreaterThan(1.95);
  expect(roughness(output)).toBeLessThan(0.001);
});

describe.each([
  ['bq_lowpass', 'Freq', {}, 50, 2000],
  ['bq_peaking', 'Gain', { Freq: 200, Q: 2 }, -9, 9],
  ['bq_raw', 'b0', {}, 0.1, 0.9],
  ['delay', 'Delay (s)', { Feedback: 0.3 }, 0.002, 0.0123],
])('%s with a link to its %s', (label, port, control, low, high) => {
  const config = { bq_raw: { coefficients: [{ rate: 48000, b0: 1, a0: 1, a1: -0.5 }] }, delay: {} }[
    label
  ];
  const fedBy = (source) => ({
    nodes: [node('n', label, control, config), source, node('scaled', 'linear', { Mult: 10 })],
    links: [link('source:Notify', 'scaled:Control'), link('scaled:Notify', `n:${port}`)],
    outputs: ['n:Out'],
  });

  test('gives the samples of stock while the link moves', async () => {
    const Ampl = Math.min((high - low) / 20, 9);
    const graph = fedBy(node('source', 'sine', { Freq: 5, Ampl, Offset: low / 10 + Ampl }));
    const stock = await runStock(JSON.stringify(graph), [tone]);
    expect(differenceDb(await runOurs(graph, [tone]), stock)).toBeLessThan(-100);
  });

  test.each([256, 7, 4096])('does not click for a control that is set (%i)', async (quantum) => {
    const from = (value) => fedBy(node('source', 'linear', { Control: value / 10 }));
    const changes = [[CHANGE, { 'source:Control': high / 10 }]];
    const output = await runChanging(from(low), tone, changes, quantum);
    const after = await runChanging(from(high), tone);
    expect(roughness(output) / peak(output)).toBeLessThan(0.003);
    expect(differenceDb(settled(output), settled(after))).toBeLessThan(-60);
  });
});

test('biquads that run as one pipeline change as they do apart', async () => {
  const bands = [50, 200, 800, 3000, 9000].map((Freq, i) =>
    node(`n${i}`, 'bq_peaking', { Freq, Q: 1, Gain: 3 }),
  );
  const apart = bands.flatMap((band, i) => [band, node(`between${i}`, 'copy')]);
  const changes = [
    [1000, { 'n2:Gain': -9 }],
    [1300, { 'n0:Freq': 500, 'n4:Q': 3 }],
    [1400, { 'n2:Gain': 9 }],
  ];
  const run = (nodes) => runChanging(inSeries(nodes), noise(6000), changes, 100);
  expect(differenceDb(await run(bands), await run(apart))).toBe(-Infinity);
});

test("a biquad's b0 to a2 show its coefficients, and follow its controls", async () => {
  const built = await buildOurs(alone('bq_lowshelf', { Freq: 300, Q: 1, Gain: 6, b0: 5 }));
  const expectShown = async (Gain) => {
    const shown = Object.fromEntries(
      'b0 b1 b2 a0 a1 a2'.split(' ').map((name) => [name, built.getControl(name)]),
    );
    const run = (...args) => runOurs(alone(...args), [noise(500)]);
    expect(await run('bq_raw', shown)).toEqual(await run('bq_lowshelf', { Freq: 300, Q: 1, Gain }));
  };
  await expectShown(6);
  built.network.run([tone], 256);
  built.setControl('Gain', -3);
  built.setControl('a1', 7);
  built.network.run([tone], 256);
  await expectShown(-3);
  built.network.close();
});

describe('recovery', () => {
  const bands = [
    { type: 'bq_peaking', freq: 500, gain: 6 },
    { type: 'bq_lowpass', freq: 900 },
  ];
  test.each([
    [node('n', 'bq_lowpass', { Freq: 900 }), ''],
    [node('n', 'param_eq', {}, { filters: bands }), ' 1'],
    [node('n', 'dcblock'), ' 1'],
    [node('n', 'delay', { 'Delay (s)': 0.002, Feedback: 0.7 }), ''],
    [node('n', 'noisegate'), ''],
    [node('n', 'zeroramp'), ''],
  ])('$label gets over NaN and infinity', async (subject, way) => {
    // A network's inputs are always finite, so the bad samples are made inside.
    const graph = {
      nodes: [
        node('a', 'linear', { Mult: 10 }),
        node('b', 'linear', { Mult: 10 }),
        node('sum', 'mixer'),
        subject,
      ],
      links: [link('a:Out', 'sum:In 1'), link('b:Out', 'sum:In 2'), link('sum:Out', `n:In${way}`)],
      inputs: ['a:In', 'b:In'],
      outputs: [`n:Out${way}`],
    };
    const fading = tone.map((sample, i) => (i < 20000 ? sample / 20 : sample / 2000));
    const [spoilt, other] = [
      fading.with(3000, 3e38).with(5000, 3e38),
      new Float32Array(tone.length),
    ];
    const [output] = await runOurs(graph, [spoilt, other.with(3000, -3e38)]);
    const [clean] = await runOurs(graph, [fading, other]);
    expect(differenceDb(output.subarray(18000), clean.subarray(18000))).toBeLessThan(-100);
  });

  test.each([
    ['bq_raw', { a1: -0.5, a2: 0 }, { a1: -3, a2: 1.5 }],
    ['bq_raw', { a1: -0.5, a2: 0 }, { a1: -1.004, a2: 0 }],
    ['delay', { 'Delay (s)': 0.001, Feedback: 0.5 }, { Feedback: 10 }],
  ])('%s with %j recovers from %j', async (label, sane, unstable) => {
    const graph = alone(label, sane);
    const output = await runChanging(graph, tone, [
      [256, unstable],
      [CHANGE, sane],
    ]);
    expect(peak(output)).toBeGreaterThan(1e5);
    expect(differenceDb(settled(output), settled(await runChanging(graph, tone)))).toBeLessThan(
      -100,
    );
  });
});
