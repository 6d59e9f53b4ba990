import { Child } from '@pipewire-ts/testing';
import { expect, test } from 'vitest';
import { buildOurs, runOurs } from './filter-ours.js';
import { runStock } from './filter-stock.js';

const ramp = Float32Array.from({ length: 4800 }, (_, i) => i / 4800);
const busyGraph = (config) => `{
  nodes = [ { type = builtin name = c label = copy } { type = builtin label = busy config = { ${config} } } ]
  inputs = [ "c:In" ] outputs = [ "c:Out" ] }`;

test.each(['wait-percent', 'cpu-percent'])(
  'busy takes at least its %s of the time',
  async (key) => {
    const { network } = await buildOurs(busyGraph(`${key} = 30`));
    const start = performance.now();
    expect(network.run([ramp], 4800)[0].at(-1)).toBe(ramp.at(-1));
    expect(performance.now() - start).toBeGreaterThan(29.9);
    network.close();
  },
);

test('busy takes a negative share for none, and refuses one that would hang', async () => {
  expect(await runOurs(busyGraph('cpu-percent = -5'), [ramp])).toEqual([ramp]);
  await expect(buildOurs(busyGraph('wait-percent = 1e9'))).rejects.toThrow(/wait-percent.*1000/);
});

test('debug passes sound and a control on, as in stock', async () => {
  const graph = `{
    nodes = [
      { type = builtin name = a label = linear control = { Add = 0.5 } }
      { type = builtin name = d label = debug }
      { type = builtin name = b label = linear }
    ]
    links = [
      { output = "a:Out" input = "d:In" } { output = "a:Notify" input = "d:Control" }
      { output = "d:Out" input = "b:In" } { output = "d:Notify" input = "b:Mult" }
    ] }`;
  const ours = await runOurs(graph, [ramp]);
  expect(ours[0][0]).toBe(0.25);
  expect(ours).toEqual(await runStock(graph, [ramp]));
});

test.each([
  ['2', []],
  ['3', ['control 7, 2 samples: 0.5 -1', 'control 7, 1 samples: 0.25']],
])('with PIPEWIRE_DEBUG=%s, debug prints %j', async (level, lines) => {
  const script = `import { createOfflineGraph } from '@pipewire-ts/modules';
    const nodes = [{ type: 'builtin', name: 'probe', label: 'debug', control: { Control: 7 } }];
    const graph = await createOfflineGraph({ nodes }, { quantum: 2 });
    graph.run([Float32Array.of(0.5, -1, 0.25)]);
    graph.close();`;
  const env = { ...process.env, PIPEWIRE_DEBUG: level };
  expect(await new Child('node', ['--input-type=module', '-e', script], env).done).toMatchObject({
    code: 0,
    stderr: lines.map((line) => `[I] debug | probe: ${line}\n`).join(''),
  });
});

test('pipe is refused with the reason, as stock no longer has it', async () => {
  const graph = '{ nodes = [ { type = builtin label = pipe config = { command = cat } } ] }';
  await expect(runStock(graph, [ramp])).rejects.toThrow('refused');
  await expect(buildOurs(graph)).rejects.toThrow(/nodes\[0\]\.label: .*removed .* in 1\.6\.5/);
});
