// The rules of filter.graph, beside stock's own library.
import { expect, test } from 'vitest';
import { builtin, graphOf, seeded, signals } from './filter-graphs.js';
import { buildOurs, runOurs } from './filter-ours.js';
import { differenceDb, observeStock, runStock } from './filter-stock.js';

const scale = (name, factor) => builtin(name, 'linear', `control = { Mult = ${factor} }`);
const [a, b] = [scale('a', 0.5), scale('b', -3)];

test.each([
  ['a copy for each channel', graphOf([a, b], ['a:Out b:In']), 3],
  [
    'two copies of a stereo graph',
    graphOf([a, b], [], 'inputs = [ "b:In" "a:In" ] outputs = [ "a:Out" "b:Out" ]'),
    4,
  ],
  [
    'bare ports of the first and the last node',
    graphOf([a, b], ['Out In'], 'inputs = [ In ] outputs = [ Out ]'),
    1,
  ],
  [
    'ports by number',
    graphOf([a, builtin('m', 'mixer', 'control = { "2" = 4 }')], ['a:0 m:2'], 'inputs = [ 0 ]'),
    2,
  ],
  ['nodes without names', graphOf([scale('""', 2), scale('""', 3)], ['Out In']), 1],
  ['a name that is taken', graphOf([a, scale('a', 7), b], ['a:Out b:In']), 1],
  ['names that look like numbers', graphOf([scale('1.0', 2), scale('1', 3)], ['1.0:Out 1:In']), 1],
  ['empty lists of inputs and outputs', graphOf([a], [], 'inputs = [ ] outputs = [ ]'), 2],
  [
    'null inputs and outputs',
    graphOf([a], [], 'inputs = [ null "a:In" ] outputs = [ "a:Out" null "null" ]'),
    4,
  ],
  [
    'nodes that stand before their sources',
    graphOf([b, a], ['a:Out b:In'], 'inputs = [ "a:In" ] outputs = [ "b:Out" ]'),
    1,
  ],
  [
    'keys in any order, and twice',
    `{ outputs = [ "a:Out" ] links = [ { input = "b:In" output = "a:Out" } ] nodes = [ ${a} ${b} ] outputs = [ "b:Out" ] }`,
    1,
  ],
  [
    'an input that a copy fans out',
    graphOf(
      [builtin('c', 'copy'), a, b],
      ['c:Out a:In', 'c:Out b:In'],
      'inputs = [ "c:In" ] outputs = [ "a:Out" "b:Out" ]',
    ),
    2,
  ],
  ['a mixer with spare inputs', graphOf([builtin('m', 'mixer')]), 3],
  [
    'a channel too many',
    graphOf([a, b], [], 'inputs = [ "a:In" "b:In" ] outputs = [ "a:Out" "b:Out" ]'),
    3,
  ],
  [
    'a default input that also has a link',
    graphOf([a, builtin('s', 'sine'), b], ['s:Out a:In', 'a:Out b:In']),
    1,
  ],
  ['a control beyond its range', graphOf([scale('a', 1000)]), 1],
  [
    'a control that is given twice',
    graphOf([builtin('a', 'linear', 'control = { Mult = 2 Mult = 3 "1" = 4 }')]),
    1,
  ],
  [
    "an earlier node's control",
    graphOf([a, builtin('b', 'linear', 'control = { "a:Add" = 1 }')], ['a:Out b:In']),
    1,
  ],
  [
    'a linked control, which has no range',
    graphOf(
      [a, builtin('j', 'linear', 'control = { Add = 9 }'), scale('k', 9)],
      ['j:Notify k:Control', 'k:Notify a:Mult'],
      'outputs = [ "a:Out" ]',
    ),
    2,
  ],
  [
    'a config in a string',
    graphOf([
      builtin('d', 'delay', 'config = "{ max-delay = 0.1 }" control = { "Delay (s)" = 0.002 }'),
    ]),
    1,
  ],
  [
    'controls that are no plain numbers',
    graphOf([builtin('a', 'linear', 'control = { Mult = 02 Mult = "3" Add = true }')]),
    1,
  ],
  ['keys that mean nothing', graphOf([builtin('a', 'linear', 'colour = red')], [], 'title = x'), 1],
])('as in stock: %s', async (_, graph, channels) => {
  const inputs = signals(channels);
  expect(differenceDb(await runOurs(graph, inputs), await runStock(graph, inputs))).toBeLessThan(
    -120,
  );
});

/** Nodes in a shuffled order, linked forwards only, with every kind of end. */
function randomGraph(random) {
  const below = (count) => Math.floor(random() * count);
  const take = (list) => list.splice(below(list.length), 1)[0];
  const level = () => (random() * 3 - 1.5).toFixed(2);
  const kinds = [
    () => ['linear', ['In'], `control = { Mult = ${level()} Add = ${level()} }`],
    () => ['mixer', ['In 1', '1', 'In 8'], `control = { "Gain 1" = ${random() * 12} "1" = 0.3 }`],
    () => [
      'bq_peaking',
      ['In'],
      `control = { Freq = ${2000 + below(9000)} Gain = ${level()} Q = 1 }`,
    ],
    () => ['invert', ['0'], ''],
    () => ['copy', ['In'], ''],
  ];
  const [nodes, links, inputs, sources, notifiers] = [[], [], [], [], []];
  const unlinked = new Set();
  for (let n = 0, count = 2 + below(12); n < count; n++) {
    const [label, ports, rest] = kinds[below(kinds.length)]();
    nodes.splice(below(n + 1), 0, builtin(`n${n}`, label, rest));
    for (const port of ports) {
      const source = random() < 0.75 ? sources[below(n)] : undefined;
      if (source) links.push([source, `n${n}:${port}`]);
      else inputs.push(`n${n}:${port}`);
      unlinked.delete(source);
    }
    if (label === 'linear' && notifiers.length > 0)
      links.push([notifiers[below(notifiers.length)], `n${n}:Add`]);
    if (label === 'linear') notifiers.push(`n${n}:Notify`);
    unlinked.add((sources[n] = `n${n}:Out`));
  }
  const listOf = (ports) => {
    const left = random() < 0.3 ? [...ports, null] : [...ports];
    return Array.from({ length: left.length }, () => take(left));
  };
  const ends = { inputs: listOf(inputs), outputs: listOf(unlinked) };
  const graph = graphOf(nodes, links, JSON.stringify(ends).slice(1, -1));
  return { graph, channels: ends.inputs.length * (1 + below(3)) };
}

const SEEDS = Number(process.env.PWTS_GRAPH_SEEDS ?? 30);

test(`as in stock: ${SEEDS} random graphs`, async () => {
  for (let seed = 1; seed <= SEEDS; seed++) {
    const { graph, channels } = randomGraph(seeded(seed));
    const inputs = signals(channels);
    const [ours, stock] = await Promise.all([runOurs(graph, inputs), runStock(graph, inputs)]);
    expect(differenceDb(ours, stock), `seed ${seed}: ${graph}`).toBeLessThan(-100);
  }
});

test("the controls have the names, the order and the values of stock's Props", async () => {
  const graph = graphOf([scale('""', 1000), builtin('m', 'mixer'), b], ['Out m:0', 'm:Out b:In']);
  const changes = [
    [0, 'Add', 0.25],
    [0, 'm:3', 99],
    [0, 'b:Mult', -99],
  ];
  const { props } = await observeStock(graph, signals(1), { changes });
  const ours = await buildOurs(graph);
  for (const [, name, value] of changes) ours.setControl(name, value);
  const inputs = [...ours.controls].filter(([, { port }]) => port.direction === 'input');
  expect(inputs.map(([name]) => [name, ours.getControl(name)])).toEqual(
    Object.entries(props.params),
  );
  expect([...ours.controls.keys()].slice(inputs.length)).toEqual(['Notify', 'b:Notify']);
});

test('each copy has its own controls, and its own links between them', async () => {
  const graph = graphOf([a, builtin('k', 'linear')], ['k:Notify a:Mult'], 'outputs = [ "a:Out" ]');
  const built = await buildOurs(graph, { inputs: 2 });
  built.setControl('k:Control', 2, 0);
  built.setControl('k:Control', 3, 3);
  const one = Float32Array.of(1);
  expect(built.network.run([one, one], 1)).toEqual([Float32Array.of(2), Float32Array.of(3)]);
  expect(built.controls.get('a:Mult')).toMatchObject({ linked: true, taps: { length: 2 } });
});

test.each([
  ['capture', 'playback'],
  ['input', 'output'],
])('%s.volumes and %s.volumes name controls in full', async (capture, playback) => {
  const rest = `${capture}.volumes = [ { control = Mult } ]
    ${playback}.volumes = [ { control = 1 min = -1 max = 2 scale = cubic } { control = "a:Add" } ]`;
  expect((await buildOurs(graphOf([a, b], ['a:Out b:In'], rest))).volumes).toEqual({
    capture: [{ control: 'a:Mult', min: 0, max: 1, scale: 'linear' }],
    playback: [
      { control: 'b:Mult', min: -1, max: 2, scale: 'cubic' },
      { control: 'a:Add', min: 0, max: 1, scale: 'linear' },
    ],
  });
});

test.each([
  ['sine', '', {}, [0, 1]],
  ['sine', '', { outputs: 2 }, [0, 2]],
  ['sine', '', { inputs: 2 }, [2, 2]],
  ['mixer', '', {}, [8, 1]],
  ['copy', 'n_inputs = 3', {}, [3, 3]],
  ['copy', 'n_inputs = 3 inputs.audio.position = [ FL FR ]', {}, [2, 2]],
  ['copy', '', { inputs: 64 }, [64, 64]],
])('the channels of %s with "%s" and %o are %o', async (label, rest, streams, expected) => {
  const { inputs, outputs } = await buildOurs(graphOf([builtin('x', label)], [], rest), streams);
  expect([inputs, outputs]).toEqual(expected);
});

test('the longest chain runs, even if it is written backwards', async () => {
  const names = Array.from({ length: 4096 }, (_, n) => `n${n}`);
  const links = names.slice(1).map((name, n) => `${name}:Out ${names[n]}:In`);
  const ends = 'inputs = [ "n4095:In" ] outputs = [ "n0:Out" ]';
  const graph = graphOf(
    names.map((name) => builtin(name, 'copy')),
    links,
    ends,
  );
  expect(await runOurs(graph, signals(1))).toEqual(signals(1));
});
