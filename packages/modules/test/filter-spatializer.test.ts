import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { noise } from '@pipewire-ts/testing';
import { File, ready } from 'h5wasm/node';
import { afterAll, expect, it } from 'vitest';
import { buildOurs, runOurs } from './filter-ours.js';
import { differenceDb, observeStock, runStock, stockRelease } from './filter-stock.js';

/** 710 measurements at 44.1 kHz. */
const KEMAR = join(stockRelease.root, 'usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa');
const folder = await mkdtemp(join(tmpdir(), 'pwts-sofa-'));
afterAll(() => rm(folder, { recursive: true }));

const input = Float32Array.from(noise(3000), (sample) => sample / 32768);

/** One spatializer for each place, with an input and two outputs of its own. */
function graphOf(places, config = `filename = "${KEMAR}"`) {
  const nodes = places.map(([azimuth, elevation, radius], i) => {
    const control = `{ Azimuth = ${azimuth} Elevation = ${elevation} Radius = ${radius} }`;
    return `{ type = sofa label = spatializer name = s${i} config = { ${config} } control = ${control} }`;
  });
  const inputs = places.map((_, i) => `"s${i}:In"`).join(' ');
  const outputs = places.map((_, i) => `"s${i}:Out L" "s${i}:Out R"`).join(' ');
  return `nodes = [ ${nodes.join(' ')} ] inputs = [ ${inputs} ] outputs = [ ${outputs} ]`;
}

// On measurements, between them, halfway between two, at the pole and below the lowest.
const PLACES = [0, 2.5, 30, 93.7, 180, 220, 360].flatMap((azimuth, i) =>
  [0, 45, -25, [90, -90, 13.3][i % 3]].map((elevation, j) => [
    azimuth,
    elevation,
    [3, 1.4, 0.1][j % 3],
  ]),
);

it.each([
  [44100, ''],
  // So quiet that the faint ends, which stock drops, make a difference.
  [48000, 'gain = 0.005 latency = 20'],
  [32000, 'normalize = true blocksize = 128'],
])('gives the samples and the latency of stock at %d Hz, with "%s"', async (rate, config) => {
  const graph = graphOf(PLACES, `filename = "${KEMAR}" ${config}`);
  const inputs = PLACES.map(() => input);
  const stock = await observeStock(graph, inputs, { rate });
  const { network } = await buildOurs(graph, { rate });
  expect(differenceDb(network.run(inputs, input.length), stock.outputs)).toBeLessThan(-100);
  expect(network.latency).toBe(stock.latency);
  network.close();
});

it('moves without a click, and arrives where stock would be', async () => {
  const tone = Float32Array.from({ length: 9600 }, (_, n) => Math.sin((2 * Math.PI * n) / 240));
  const { network, setControl } = await buildOurs(graphOf([[90, 0, 1]]));
  const before = network.run([tone], 4900)[0];
  setControl('s0:Azimuth', 270);
  // A radius of 0 has no direction, and makes NaN in stock.
  setControl('s0:Radius', 0);
  const after = network.run([tone.subarray(4900)], 4700)[0];
  network.close();
  const left = Float32Array.of(...before, ...after);
  const bends = left.map((x, n) => Math.abs(x - 2 * left[n - 1] + left[n - 2]));
  const steadyBend = Math.max(...bends.subarray(2000, 4900));
  expect(Math.max(...bends.subarray(4900))).toBeLessThan(3 * steadyBend);
  const [stock] = await runStock(graphOf([[270, 0, 1]]), [tone]);
  expect(differenceDb(left.subarray(6000), stock.subarray(6000))).toBeLessThan(-100);
});

/** Writes a SOFA file with two measurements of one frame, in front at 1 m and at 2 m. */
async function writeSofa(
  name,
  { convention = 'SimpleFreeFieldHRIR', ears = 2, delay = 0, places = 2 },
) {
  await ready;
  const file = new File(join(folder, name), 'w');
  const add = (name, shape, values) =>
    file.create_dataset({ name, shape, data: Float64Array.from(values) });
  file.create_attribute('SOFAConventions', convention);
  add('Data.IR', [2, ears, 1], [3, 5, 1, -1].slice(0, 2 * ears));
  add('Data.SamplingRate', [1], [48000]);
  add('Data.Delay', [1, 2], [0, delay]);
  const positions = new Float64Array(3 * places).fill(1, 0, 1).fill(2, 3, 4);
  add('SourcePosition', [places, 3], positions).create_attribute('Type', 'cartesian');
  file.close();
  return join(folder, name);
}

it('mixes two radii by their distances, and warns of delays', async () => {
  const graph = graphOf(
    [[0, 0, 1.25]],
    `filename = "${await writeSofa('radii.sofa', { delay: 9 })}"`,
  );
  const { network, warnings } = await buildOurs(graph);
  const [[left], [right]] = network.run([Float32Array.of(1)], 1);
  network.close();
  expect([left, right]).toEqual([expect.closeTo(2.5, 5), expect.closeTo(3.5, 5)]);
  expect(warnings.join()).toMatch(/config\.filename: The Data\.Delay of .* is ignored/);
});

async function saved(name, content) {
  await writeFile(join(folder, name), content);
  return join(folder, name);
}

it.each([
  ["Expected a SOFA file's name", () => ''],
  ['There is no such file', () => join(folder, 'missing.sofa')],
  ['is not a regular file', () => folder],
  ['not in the format HDF5', () => saved('text.sofa', 'Some text')],
  [
    'It is damaged: truncated file',
    async () => saved('cut.sofa', (await readFile(KEMAR)).subarray(0, 2000)),
  ],
  ['convention is "GeneralFIR"', () => writeSofa('general.sofa', { convention: 'GeneralFIR' })],
  ['SourcePosition has more than', () => writeSofa('many.sofa', { places: 2 ** 17 + 1 })],
  ['has the shape \\[2,1,1\\]', () => writeSofa('one-ear.sofa', { ears: 1 })],
])('refuses a file with its place: %s', async (message, make) => {
  await expect(
    runOurs(graphOf([[0, 0, 1]], `filename = "${await make()}"`), [input]),
  ).rejects.toThrow(new RegExp(`nodes\\[0\\] \\(s0\\)\\.config\\.filename: .*${message}`));
});
