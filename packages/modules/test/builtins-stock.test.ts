// Each builtin beside stock's, on every set of kernels.
import { instructionSets } from '@pipewire-ts/native-core/internal';
import { describe, expect, test, vi } from 'vitest';
import { inSeries, link, node, noise, seeded } from './builtins-rig.js';
import { buildOurs, runOurs } from './filter-ours.js';
import { differenceDb, observeStock, runStock } from './filter-stock.js';

const chosen = vi.hoisted(() => ({ kernels: 0 }));
vi.mock('@pipewire-ts/native-core', async (original) => {
  const real = await original();
  const createFilter = (kind, settings) => real.createFilter(kind, { ...settings, ...chosen });
  return { ...real, createFilter };
});

const BIQUADS = 'lowpass highpass bandpass lowshelf highshelf peaking notch allpass'
  .split(' ')
  .map((type) => `bq_${type}`);
const WAYS = [1, 2, 3, 4, 5, 6, 7, 8];
const FRAMES = 6000;

test('every builtin has the controls of stock, in its order and with its ranges', async () => {
  const labels =
    `copy mixer ${BIQUADS.join(' ')} bq_raw param_eq delay clamp linear recip exp log mult
    sine max dcblock ramp abs sqrt zeroramp noisegate null invert`.split(/\s+/);
  const nodes = labels.map((label) =>
    node(label, label, {}, label === 'param_eq' ? { filters: [] } : {}),
  );
  const graph = JSON.stringify({ nodes });
  const { propInfo } = await observeStock(graph, [noise(64)], { rate: 44100 });
  const { controls, network } = await buildOurs(graph, { rate: 44100 });
  network.close();
  const ours = [...controls].filter(([, { port }]) => port.direction === 'input');
  expect(
    ours.map(([name, { port }]) => [
      name,
      port.max > 1e38 ? port.default : [port.default, port.min, port.max],
    ]),
  ).toEqual(propInfo.map(({ name, type }) => [name, type.values ?? type.value]));
});

describe.each([
  { rate: 48000, quantum: 256 },
  { rate: 44100, quantum: 12 },
  { rate: 192000, quantum: 1000 },
  { rate: 8000, quantum: 1 },
])('at $rate Hz and a quantum of $quantum', ({ rate, quantum }) => {
  const random = seeded(rate);
  const between = (low, high) => low + (high - low) * random();
  const pick = (list) => list[Math.floor(random() * list.length)];
  const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
  // Stock clamps the Freq of a configuration to 48 kHz, as it does not know the rate yet.
  const top = Math.min(rate / 2, 48000);
  const frequency = () => 20 * (top / 21) ** random();

  async function expectStock(
    graph,
    inputs = [noise(FRAMES)],
    sets = [...instructionSets().keys()],
  ) {
    const text = JSON.stringify(graph);
    const options = { rate, quantum, outputs: graph.outputs?.length };
    const stock = await runStock(text, inputs, options);
    for (chosen.kernels of sets)
      expect(differenceDb(await runOurs(text, inputs, options), stock)).toBeLessThan(-100);
  }

  /** Each node has an output of its own, and the one input unless it is a source. */
  const sideBySide = (
    nodes,
    links = nodes.map(({ name }) => link('in:Out', `${name}:In`)),
    more = [],
  ) => ({
    nodes: [node('in', 'linear'), ...more, ...nodes],
    links,
    inputs: ['in:In'],
    outputs: nodes.map(({ name }) => `${name}:Out`),
  });

  /** Stock clamps a control without a range to 0, unless a link sets it. */
  const constants = (target, values) => {
    const entries = Object.entries(values).map(([port, Add], i) => [
      node(`${target}_${i}`, 'linear', { Add }),
      port,
    ]);
    return {
      nodes: entries.map(([source]) => source),
      links: entries.map(([source, port]) => link(`${source.name}:Notify`, `${target}:${port}`)),
    };
  };

  test('biquads', async () => {
    const nodes = BIQUADS.flatMap((label) =>
      [
        ...times(3, () => [frequency(), between(0.1, 10), between(-30, 20)]),
        [20, 10, 20],
        [0, 1, -6],
        [top, 1, 6],
        [frequency(), 0, 3],
        [top * 0.998, 0.01, -120],
      ].map(([Freq, Q, Gain], i) => node(label + i, label, { Freq, Q, Gain })),
    );
    await expectStock(sideBySide(nodes), undefined, [0]);
  });

  test('raw biquads take the coefficients of the nearest rate', async () => {
    const set = (rate) => ({
      rate,
      b0: between(-12, 12),
      b1: between(-1, 1),
      b2: between(-1, 1),
      a0: between(2, 3),
      a1: between(-1, 1),
      a2: between(-0.5, 1),
    });
    const config = () => ({ coefficients: [96000, 11025, 48000, 44100].map(set) });
    const nodes = times(4, (i) => node(`n${i}`, 'bq_raw', { b0: 0.1 }, config()));
    await expectStock(sideBySide(nodes), undefined, [0]);
  });

  const band = () => ({
    type: pick(['bq_peaking', 'bq_lowshelf', 'bq_highshelf', 'bq_notch', 'bq_allpass']),
    freq: frequency(),
    q: between(0.3, 4),
    gain: between(-9, 9),
  });
  const chainOf = (count) =>
    times(count, (i) => {
      const { type, freq, q, gain } = band();
      return node(`n${i}`, type, { Freq: freq, Q: q, Gain: gain });
    });

  test.each([2, 10, 37])('a chain of %i biquads, copied for two channels', async (count) => {
    await expectStock(inSeries(chainOf(count)), [noise(FRAMES), noise(FRAMES, 2)]);
  });

  test('a chain of biquads with a tap, another node and a linked control in it', async () => {
    const { nodes, links } = inSeries(chainOf(12).with(6, node('n6', 'invert')));
    const linked = constants('n9', { Q: 2 });
    await expectStock({
      nodes: [...nodes, node('tap', 'copy'), ...linked.nodes],
      links: [...links, link('n2:Out', 'tap:In'), ...linked.links],
      inputs: ['n0:In'],
      outputs: ['n11:Out', 'tap:Out'],
    });
  });

  const eightWays = (one) => ({
    nodes: [one],
    outputs: WAYS.map((way) => `${one.name}:Out ${way}`),
  });
  const eightInputs = WAYS.map((way) => noise(FRAMES, way).map((sample) => sample + 0.1));

  test('param_eq', async () => {
    const lists = [4, 5, 8, 13, 16, 17, 64].map((count, i) => [
      `filters${i + 2}`,
      times(count, band),
    ]);
    const config = { filters: [{ type: 'bq_highpass', freq: 30 }], ...Object.fromEntries(lists) };
    await expectStock(eightWays(node('eq', 'param_eq', {}, config)), eightInputs);
  });

  test('dcblock', async () => {
    for (const control of [{}, { R: random() }])
      await expectStock(eightWays(node('dc', 'dcblock', control)), eightInputs, [0]);
  });

  test('mixer, mult and max', async () => {
    const gains = (gain) => Object.fromEntries(WAYS.map((way) => [`Gain ${way}`, gain()]));
    const kinds = [
      ['mixer', {}],
      ['mixer', gains(() => 0.3)],
      ['mixer', gains(() => between(-10, 10))],
      ['mixer', gains(() => pick([0, 1, -1]))],
      ['mult', {}],
      ['max', {}],
    ];
    const [nodes, links] = [[], []];
    for (const ways of [[], [3], [2, 8], [1, 4, 5], WAYS]) {
      for (const [label, control] of kinds) {
        const name = `n${nodes.length}`;
        nodes.push(node(name, label, control));
        links.push(...ways.map((way) => link(`in${way}:Out`, `${name}:In ${way}`)));
      }
    }
    const inputs = WAYS.map((way) => node(`in${way}`, 'copy'));
    await expectStock(
      { ...sideBySide(nodes, links, inputs), inputs: inputs.map(({ name }) => `${name}:In`) },
      eightInputs,
    );
  });

  const functions = () => [
    ...times(3, () => ['clamp', { Min: between(-0.5, 0.2), Max: between(-0.2, 0.5) }]),
    ...times(3, () => ['linear', { Mult: between(-10, 10), Add: between(-10, 10) }]),
    ...times(3, () => ['exp', { Base: between(0.1, 10) }]),
    ...times(3, () => [
      'log',
      { Base: between(2, 100), M1: between(-10, 10), M2: between(-10, 10) },
    ]),
    ...['clamp', 'linear', 'exp', 'log', 'recip'].map((label) => [label, {}]),
    ['linear', { Mult: 0, Add: 0.5 }],
  ];

  test('functions of samples', async () => {
    const all = [...functions(), ['invert'], ['abs'], ['sqrt'], ['copy']];
    await expectStock(
      sideBySide(all.map(([label, control], i) => node(`n${i}`, label, control))),
      undefined,
      [0],
    );
  });

  test('functions of a control that a sine moves', async () => {
    const more = [node('lfo', 'sine', { Freq: 31, Offset: 0.1 }), node('end', 'null')];
    const links = [link('lfo:Notify', 'end:Control'), link('in:Out', 'end:In')];
    const nodes = functions().map(([label, control], i) => {
      more.push(node(`f${i}`, label, control));
      links.push(
        link('lfo:Notify', `f${i}:Control`),
        link(`f${i}:Notify`, `n${i}:Mult`),
        link('in:Out', `n${i}:In`),
      );
      return node(`n${i}`, 'linear');
    });
    await expectStock(sideBySide(nodes, links, more), undefined, [0]);
  });

  test('delay', async () => {
    const delay = (frames, Feedback = 0, Feedforward = 0) => ({
      'Delay (s)': (frames + 0.5) / rate,
      Feedback,
      Feedforward,
    });
    const controls = [
      ...[0, 1, 3, 4, between(5, 900)].map((frames) => delay(frames)),
      ...[1, 4, 255, 256, between(5, 900), 5000].map((frames) =>
        delay(frames, between(-1, 1), between(-2, 2)),
      ),
      delay(100, 0, 0.5),
      delay(100, 0.5, 0),
    ];
    const config = { 'max-delay': 1000 / rate };
    // This is long enough for the line to wrap.
    await expectStock(
      sideBySide(controls.map((control, i) => node(`n${i}`, 'delay', control, config))),
      [noise(12000)],
      [0],
    );
  });

  test('sine and ramp', async () => {
    const sines = [
      {},
      { Freq: 0, Offset: 1 },
      { Freq: rate * 0.9 },
      ...times(4, () => ({ Freq: frequency(), Ampl: between(0, 10), Offset: between(-1, 1) })),
    ].map((control, i) => node(`s${i}`, 'sine', control));
    const ramps = [
      [1, 0],
      [1, 0.02],
      [between(-5, 0), between(0, 0.2)],
      [between(0, 5), between(0, 0.2)],
      [1, 0.1],
    ].map(([Stop, duration], i) => constants(`r${i}`, { Stop, 'Duration (s)': duration }));
    const nodes = [...sines, ...times(4, (i) => node(`r${i}`, 'ramp')), node('gain', 'linear')];
    const links = [
      ...ramps.flatMap(({ links }) => links),
      link('r4:Current', 'gain:Mult'),
      link('in:Out', 'gain:In'),
    ];
    await expectStock(
      sideBySide(nodes, links, [node('r4', 'ramp'), ...ramps.flatMap(({ nodes }) => nodes)]),
      undefined,
      [0],
    );
  });

  /** Stretches of noise, each with one of the gains. */
  const bursts = (gains) => {
    let gain = 1;
    return noise(FRAMES * 2).map(
      (sample) => sample * (gain = random() < 0.01 ? pick(gains) : gain),
    );
  };

  test('zeroramp', async () => {
    const controls = [
      {},
      { 'Gap (s)': 0 },
      ...times(8, () => ({
        'Gap (s)': between(1, 90) / rate,
        'Duration (s)': between(2, 90) / rate,
      })),
    ];
    await expectStock(
      sideBySide(controls.map((control, i) => node(`n${i}`, 'zeroramp', control))),
      [bursts([0, 1])],
      [0],
    );
  });

  test('noisegate', async () => {
    const controls = [
      {},
      { 'Attack (s)': 0, 'Hold (s)': 0 },
      ...times(6, () => ({
        'Open Threshold': between(0.1, 0.4),
        'Close Threshold': between(0.05, 0.2),
        'Attack (s)': between(1, 200) / rate,
        'Hold (s)': between(1, 200) / rate,
        'Release (s)': between(1, 200) / rate,
      })),
    ];
    const nodes = controls.map((control, i) => node(`n${i}`, 'noisegate', control));
    // Only a link can give stock's gate the NaN with which it measures its input.
    const more = [
      node('lfo', 'sine', { Freq: rate / 2300 }),
      node('half', 'linear', { Add: 0.5 }),
      node('nan', 'exp', { Base: -1 }),
    ];
    const links = nodes.flatMap(({ name }, i) => [
      link('in:Out', `${name}:In`),
      link(i % 3 === 2 ? 'lfo:Notify' : 'nan:Notify', `${name}:Level`),
    ]);
    await expectStock(
      sideBySide(nodes, [...links, link('half:Notify', 'nan:Control')], more),
      [bursts([0.01, 0.01, 1])],
      [0],
    );
  });
});
