// Filter graphs on arrays and on files, through the built package.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { readConfig } from '@pipewire-ts/client';
import { readAudio, writeAudio } from '@pipewire-ts/files';
import { createOfflineGraph, filterFile } from '@pipewire-ts/modules';
import { folderForTest } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { builtin, graphOf, signals } from './filter-graphs.js';

const HALF = {
  nodes: [{ type: 'builtin', name: 'half', label: 'linear', control: { Mult: 0.5 } }],
};
const LOWPASS = graphOf([builtin('low', 'bq_lowpass', 'control = { Freq = 500 Q = 1 }')]);
/** A linked control steps once a cycle, so this graph shows where the cycles begin. */
const FADE = graphOf(
  [
    builtin('low', 'bq_lowpass'),
    builtin('ramp', 'ramp', 'control = { Start = 100 Stop = 9000 "Duration (s)" = 1 }'),
  ],
  ['ramp:Current low:Freq'],
  'outputs = [ "low:Out" ]',
);
const halved = (planes) => planes.map((plane) => plane.map((sample) => sample / 2));
const argsOf = (graph, rest = '') => `{ filter.graph = ${graph} ${rest} }`;
const configOf = (...args) =>
  `# A comment.\ncontext.modules = [ { name = libpipewire-module-rt }
  ${args.map((text) => `{ name = libpipewire-module-filter-chain args = ${text} }`).join('\n')} ]`;

test.each([
  ['a typed value', HALF],
  ['the text of a graph', JSON.stringify(HALF)],
  ["a module's arguments", argsOf(JSON.stringify(HALF))],
  ['a configuration file', configOf(argsOf(JSON.stringify(HALF)))],
  [
    'the bytes of a UTF-16 file',
    Buffer.from(`\ufeff${configOf(argsOf(JSON.stringify(HALF)))}`, 'utf16le'),
  ],
  ['arguments within a string', configOf(JSON.stringify(argsOf(JSON.stringify(HALF))))],
])('a graph can be %s', async (_, graph) => {
  const offline = await createOfflineGraph(graph, { channels: 2 });
  expect(offline.run(signals(2))).toEqual(halved(signals(2)));
});

test("the text's format is the default, and the options win", async () => {
  const rest =
    'audio.rate = 44100 audio.channels = 2 capture.props = { audio.position = [ FL FR ] }';
  const text = configOf(argsOf(LOWPASS, rest));
  expect(await createOfflineGraph(text)).toMatchObject({ rate: 44100, channels: 2, outputs: 2 });
  const options = { rate: 8000, channels: 3 };
  expect(await createOfflineGraph(text, options)).toMatchObject({ ...options, outputs: 3 });
});

test('a bare param_eq has as many outputs as channels', async () => {
  const graph =
    'nodes = [ { type = builtin name = eq label = param_eq config = { filters = [] } } ]';
  const offline = await createOfflineGraph(graph, { channels: 2 });
  expect(offline.run(signals(2))).toEqual(signals(2));
  expect(await createOfflineGraph(graph, { channels: 2, outputs: 8 })).toMatchObject({
    outputs: 8,
  });
});

test('a run goes on from the last one', async () => {
  const [whole, parts] = [await createOfflineGraph(LOWPASS), await createOfflineGraph(LOWPASS)];
  const [input] = signals(1);
  const pieces = [input.subarray(0, 77), input.subarray(77, 77), input.subarray(77)];
  const joined = pieces.flatMap((piece) => [...parts.run([piece])[0]]);
  whole.run([input])[0].forEach((sample, i) => expect(joined[i]).toBeCloseTo(sample, 6));
});

test('controls are listed, clamped, and set all together or not at all', async () => {
  const offline = await createOfflineGraph(HALF);
  expect(offline.controls['half:Mult']).toMatchObject({ direction: 'input', min: -10, max: 10 });
  offline.setControls({ 'half:Mult': 50, Control: 1 });
  for (const [wrong, message] of [
    [{ 'half:Mul': 1 }, /no control "half:Mul". Its controls are .*"half:Mult"/],
    [{ 'half:Add': NaN }, /takes a finite number/],
    [{ 'half:Notify': 1 }, /is an output/],
  ])
    expect(() => offline.setControls({ 'half:Mult': 1, ...wrong })).toThrow(message);
  expect(offline.run([Float32Array.of(0.25)])).toEqual([Float32Array.of(2.5)]);
  expect(offline.getControls()).toMatchObject({ 'half:Mult': 10, 'half:Notify': 10 });
});

test('the latency is what the nodes report', async () => {
  const delay = builtin('d', 'delay', 'config = { max-delay = 1 latency = 0.25 }');
  expect((await createOfflineGraph(graphOf([delay]), { rate: 8000 })).latency).toBe(2000);
});

test('a graph without inputs runs for a number of frames', async () => {
  const tone = await createOfflineGraph(
    graphOf([builtin('s', 'sine', 'control = { Freq = 12000 }')]),
  );
  expect(() => tone.run([])).toThrow(/^frames: .*no inputs/);
  expect([...tone.run([], 4)[0]].map((sample) => Math.round(sample) + 0)).toEqual([0, 1, 0, -1]);
});

test('wrong samples, and a closed graph, are refused', async () => {
  const offline = await createOfflineGraph(HALF, { channels: 2 });
  const [one, two] = [new Float32Array(1), new Float32Array(2)];
  expect(() => offline.run([one])).toThrow(/inputs.length: Expected 2/);
  expect(() => offline.run(two)).toThrow(/inputs: Expected a list/);
  expect(() => offline.run([one, [0]])).toThrow(/inputs\[1\]: Expected a Float32Array/);
  expect(() => offline.run([one, two])).toThrow(/inputs\[1\]: Expected 1 frames, but there are 2/);
  expect(() => offline.run([two, two], 3)).toThrow(/inputs\[0\]: Expected 3 frames/);
  expect(() => offline.run([two, two], -1)).toThrow(/frames: Expected an integer/);
  offline[Symbol.dispose]();
  offline.close();
  expect(() => offline.run([one, one])).toThrow(expect.objectContaining({ code: 'ERR_CLOSED' }));
});

test.each([
  [HALF, { rate: NaN }, /^rate: Expected an integer from 1000/],
  [HALF, { channels: 65 }, /^channels: /],
  [HALF, { quantum: 0 }, /^quantum: /],
  [HALF, { onWarning: 1 }, /^onWarning: /],
  [
    { ...HALF, link: [] },
    {
      onWarning: (warning) => {
        throw warning;
      },
    },
    /link: This key is unknown/,
  ],
  [undefined, {}, /^filter.graph: Expected an object/],
  ['sink-eq6.conf', {}, /Expected .*not a path/],
  ['{ nodes = [', {}, /line 1, column 12/],
  [configOf(), {}, /one filter-chain, but there are 0/],
  [configOf(argsOf(LOWPASS), argsOf(LOWPASS)), {}, /one filter-chain, but there are 2/],
])('wrong call %# is refused', async (graph, options, message) => {
  await expect(createOfflineGraph(graph, options)).rejects.toThrow(message);
});

test('delay = 1.0 is a second, and delay = 1 a sample, also after readConfig', async () => {
  const peakOf = async (graph) => {
    const impulse = new Float32Array(1100).fill(1, 0, 1);
    const [output] = (await createOfflineGraph(graph, { rate: 1000 })).run([impulse]);
    return output.findIndex((sample) => sample > 0.5);
  };
  const file = `${folderForTest()}/delay.conf`;
  for (const [delay, frames] of [
    ['1.0', 1000],
    ['1', 1],
  ]) {
    const node = builtin('c', 'convolver', `config = { filename = "/dirac" delay = ${delay} }`);
    const text = configOf(argsOf(graphOf([node])));
    writeFileSync(file, text);
    const { args } = (await readConfig(file)).modules[1];
    expect([await peakOf(text), await peakOf(args['filter.graph'])]).toEqual([frames, frames]);
  }
});

const PLUGIN = new URL('./fussy-gain.js', import.meta.url);

test('a plugin of defineNode gets its config and its controls, and is ended with the graph', async () => {
  const ends = [];
  const config = { offset: 1, onEnd: () => ends.push('end') };
  const node = { type: 'plugin', name: 'p', plugin: PLUGIN, config, control: { gain: 2 } };
  const offline = await createOfflineGraph({ nodes: [node] }, { channels: 2 });
  const outputs = offline.run([Float32Array.of(0.25), Float32Array.of(0.5)]);
  expect([outputs.map(([sample]) => sample), offline.getControls()]).toEqual([
    [1.5, 2],
    { 'p:gain': 2 },
  ]);
  expect(() => offline.run([Float32Array.of(0), Float32Array.of(9)])).toThrow(
    /nodes\[0\] \(p\): .*Too loud/,
  );
  offline.close();
  expect(ends).toHaveLength(2);
  await expect(createOfflineGraph({ nodes: [node], inputs: ['p:none'] })).rejects.toThrow(/none/);
  expect(ends).toHaveLength(3);
});

const interleaved = (planes) =>
  Float32Array.from(
    { length: planes.length * planes[0].length },
    (_, i) => planes[i % planes.length][Math.floor(i / planes.length)],
  );
const samplesIn = async (file) => (await readAudio(file)).readAll();

async function filesWith(planes) {
  const folder = folderForTest();
  const [input, output] = [`${folder}/in.wav`, `${folder}/out.wav`];
  await writeAudio(input, interleaved(planes), { rate: 44100, channels: planes.length });
  return { folder, input, output };
}

test('a file gets the samples of one long run, and then the tail', async () => {
  const planes = signals(3, 50_001);
  const { input, output } = await filesWith(planes);
  await filterFile(FADE, input, output, { tail: 0.1, quantum: 100 });
  const offline = await createOfflineGraph(FADE, { rate: 44100, channels: 3, quantum: 100 });
  const expected = offline.run(
    planes.map((plane) => Float32Array.from({ length: 54_411 }, (_, i) => plane[i] ?? 0)),
  );
  expect(expected[0][50_002]).not.toBe(0);
  expect(
    Buffer.from((await samplesIn(output)).buffer).equals(Buffer.from(interleaved(expected).buffer)),
  ).toBe(true);
});

test("a file is brought to the text's rate and channels", async () => {
  const { input, output } = await filesWith(signals(1, 4410));
  const rest =
    'audio.rate = 16000 audio.position = [ FL FR ] playback.props = { audio.position = [ RL RR ] }';
  await filterFile(argsOf(LOWPASS, rest), input, output, { fileFormat: 'S16' });
  const reader = await readAudio(output);
  expect(reader.file).toMatchObject({ rate: 16000, format: 'S16', positions: ['RL', 'RR'] });
  expect(await reader.readAll()).toHaveLength(2 * 1600);
});

test('a file is replaced by its own result only when that is complete', async () => {
  const { folder, input } = await filesWith(signals(1));
  const original = readFileSync(input);
  const controller = new AbortController();
  const endless = filterFile(HALF, input, input, { tail: 3600, signal: controller.signal });
  // This loop ends only if the work lets other code run.
  while (readdirSync(folder).length < 2) await new Promise(setImmediate);
  controller.abort();
  await expect(endless).rejects.toThrow(/abort/);
  expect([readdirSync(folder), readFileSync(input)]).toEqual([['in.wav'], original]);
  await filterFile(HALF, input, input);
  expect(await samplesIn(input)).toEqual(halved(signals(1))[0]);
});

test('a wrong graph, input or tail leaves no output', async () => {
  const { input, output } = await filesWith(signals(1));
  await expect(filterFile('nodes = [ ]', input, output)).rejects.toThrow(/nodes/);
  await expect(filterFile(HALF, `${input}x`, output)).rejects.toMatchObject({ code: 'ENOENT' });
  await expect(filterFile(HALF, input, output, { tail: Infinity })).rejects.toThrow(/^tail: /);
  expect(existsSync(output)).toBe(false);
});
