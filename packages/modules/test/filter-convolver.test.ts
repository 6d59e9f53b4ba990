import { execFileSync } from 'node:child_process';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { writeAudio } from '@pipewire-ts/files';
import { createFilter } from '@pipewire-ts/native-core';
import { noise } from '@pipewire-ts/testing';
import { afterAll, describe, expect, it } from 'vitest';
import { spendFrames } from '../src/filter-chain/responses/budget.js';
import { buildOurs, runOurs } from './filter-ours.js';
import { differenceDb, observeStock, runStock } from './filter-stock.js';

const folder = await mkdtemp(join(tmpdir(), 'pwts-responses-'));
afterAll(() => rm(folder, { recursive: true }));

const floats = (frames, seed) => Float32Array.from(noise(frames, seed), (sample) => sample / 32768);
const graphOf = (config) =>
  `nodes = [ { type = builtin name = c label = convolver config = { ${config.replaceAll('@', `${folder}/`)} } } ]`;

async function save(name, frames, { rate = 48000, channels = 1, fileFormat = 'F32' } = {}) {
  const decaying = floats(frames * channels, frames).map(
    (x, i, { length }) => x * 1e-7 ** (i / length),
  );
  await writeAudio(join(folder, name), decaying, {
    rate,
    channels,
    fileFormat,
    keepChannelOrder: true,
  });
}

await save('hall.wav', 96000, { channels: 2 });
await save('ears.wav', 900, { channels: 14, rate: 44100, fileFormat: 'S16' });
await save('room.flac', 5000, { channels: 6, fileFormat: 'S24' });
await save('high.wav', 3000, { rate: 96000 });
await save('odd.wav', 1000, { rate: 47999 });
await save('none.wav', 0);
await save('long.wav', 500_000);
// A slow, quiet swing like a woofer's, which is faint for a while before each multiple of 1,024.
await writeAudio(
  join(folder, 'woofer.wav'),
  Float32Array.from({ length: 9000 }, (_, n) => (n % 1024 < 800 ? 1e-4 : 9e-7)),
  { rate: 48000, channels: 1, fileFormat: 'F32' },
);
await writeFile(join(folder, 'empty.wav'), '');
await writeFile(join(folder, 'text.wav'), 'This is no sound file at all.');
await writeFile(
  join(folder, 'cut.wav'),
  (await readFile(join(folder, 'high.wav'))).subarray(0, 4000),
);
execFileSync('mkfifo', [join(folder, 'fifo.wav')]);

describe('gives the samples and the latency of stock', () => {
  it.each([
    ['filename = /dirac'],
    ['filename = /dirac gain = -0.5 delay = 1'],
    ['filename = /dirac delay = 1.0', { frames: 50000 }],
    ['filename = /dirac delay = 0.012 latency = 0.01'],
    // Single precision makes stock's delay a frame short.
    ['filename = /dirac delay = 27'],
    ['filename = /hilbert'],
    ['filename = /hilbert length = 91 delay = 100 offset = 4', { quantum: 100 }],
    ['filename = "/ir:48000,0.5,-0.25,1e-1"'],
    ['filename = "/ir:[ 44100 0.5 -0.25 0.1 ]" delay = 10'],
    ['filename = "@hall.wav"', { channels: 2, frames: 110000 }],
    [
      'filename = "@hall.wav" channel = 1 offset = 5000 length = 30000 blocksize = 64 tailsize = 512',
    ],
    ['filename = "@woofer.wav"', { frames: 10000 }],
    ['filename = "@woofer.wav" blocksize = 1000 tailsize = 100'],
    ['filename = /hilbert length = 9001'],
    ['filename = "@room.flac" gain = 2', { channels: 8 }],
    ['filename = "@ears.wav" channel = 13'],
    ['filename = "@ears.wav" channel = 15 delay = 0.002 resample_quality = 0', { rate: 96000 }],
    ['filename = "@ears.wav" resample_quality = 99', { rate: 16000 }],
    ['filename = "@high.wav" resample_quality = 10 delay = 33'],
    ['filename = "@odd.wav"'],
    ['filename = "@odd.wav"', { rate: 44100 }],
    ['filename = "@cut.wav"'],
    ['filename = [ "@high.wav" "@missing.wav" "@ears.wav" "@hall.wav" ]', { rate: 32000 }],
    ['filename = [ "@high.wav" "@ears.wav" "@hall.wav" ]', { rate: 88200 }],
  ])('%s', async (config, { channels = 1, frames = 6000, ...options } = {}) => {
    const graph = graphOf(config);
    const inputs = Array.from({ length: channels }, (_, c) => floats(frames, c + 1));
    const stock = await observeStock(graph, inputs, options);
    expect(differenceDb(await runOurs(graph, inputs, options), stock.outputs)).toBeLessThan(-110);
    const { network } = await buildOurs(graph, options);
    expect(network.latency).toBeCloseTo(stock.latency, 2);
    network.close();
  });

  it.each([48000, 32000])('at every quality of resampling to %d Hz', async (rate) => {
    const nodes = Array.from({ length: 15 }, (_, q) => {
      const config = `{ filename = "${folder}/ears.wav" channel = 3 resample_quality = ${q} }`;
      return `{ type = builtin name = c${q} label = convolver config = ${config} }`;
    });
    const ports = (port) => nodes.map((_, q) => `"c${q}:${port}"`).join(' ');
    const graph = `nodes = [ ${nodes.join(' ')} ] inputs = [ ${ports('In')} ] outputs = [ ${ports('Out')} ]`;
    const inputs = nodes.map(() => floats(2000, 1));
    expect(
      differenceDb(await runOurs(graph, inputs, { rate }), await runStock(graph, inputs, { rate })),
    ).toBeLessThan(-110);
  });
});

it.each([
  [
    'filename = "@ears.wav" channel = 14',
    /config\.channel: .* no channel 14, so channel 0 is used/,
  ],
  ['filename = [ "@missing.wav" /dirac ]', /config\.filename\[0\]: Cannot open .*missing\.wav/],
  ['filename = "@cut.wav"', /config\.filename: .*cut\.wav/],
  ['filename = "/ir:48000,0,0"', /config\.filename: .* only silence/],
  ['filename = /dirac gain = 1e-7', /config\.filename: .* only silence/],
  ['filename = /dirac gian = 2', /config\.gian: This key is unknown/],
])('warns of %s', async (config, message) => {
  const { network, warnings } = await buildOurs(graphOf(config));
  network.close();
  expect(warnings.map((warning) => warning.message)).toEqual([expect.stringMatching(message)]);
});

it.each([
  ['', /config\.filename: Expected a file's name/],
  [
    'filename = "@missing.wav"',
    /nodes\[0\] \(c\)\.config\.filename: .*missing\.wav: There is no such/,
  ],
  [
    'filename = [ "@missing.wav" "@empty.wav" ]',
    /filename\[0\]: .*missing.*filename\[1\]: .* is empty/,
  ],
  ['filename = "@text.wav"', /config\.filename: .*text\.wav/],
  ['filename = "@none.wav"', /config\.filename: .* has no samples/],
  ['filename = "@fifo.wav"', /config\.filename: .* is not a regular file/],
  ['filename = "/ir:48000,1,x"', /config\.filename: "x" after \/ir: is not a number/],
  ['filename = "/ir:0.5,1"', /config\.filename: Expected a rate/],
  ['filename = "/ir:48000,1e30"', /config\.filename: .* beyond 1e12/],
  ['filename = "@ears.wav" channel = -1', /config\.channel: Expected a channel of .* 0 to 13/],
  ['filename = "@ears.wav" offset = 900', /config\.offset: Expected less than .* 900 frames/],
  ['filename = /hilbert length = 2000000000', /config\.length: A response may have 8388608 frames/],
  ['filename = /dirac delay = 480.0', /config\.delay: .*1 is a sample, and 1\.0 is a second/],
  ['filename = "/ir:1000,1" delay = 175.0', /config: .* has 8400048 with its delay, at 48000 Hz/],
  ['filename = "~/hall.wav"', /config\.filename: .* Neither ~ nor a variable is expanded/],
  ['filename = /dirac blocksize = big', /config\.blocksize: Expected a number/],
])('refuses %s', async (config, message) => {
  await expect(buildOurs(graphOf(config))).rejects.toThrow(message);
});

it('reads a file once for a graph, and again for the next', async () => {
  const path = join(folder, 'changing.wav');
  await writeAudio(path, Float32Array.of(0.5), { rate: 48000, channels: 1 });
  const convolver = { type: 'builtin', label: 'convolver', config: { filename: path } };
  const remove = async (_, { rate }) => {
    await rm(path);
    return () => createFilter('copy', { rate });
  };
  const graph = { nodes: [convolver, { type: 'remove' }, convolver] };
  (await buildOurs(graph, { types: { remove } })).network.close();
  await expect(buildOurs({ nodes: [convolver] })).rejects.toThrow('There is no such file');
});

it('refuses a list of samples that belongs in a file', async () => {
  const graph = graphOf(`filename = "/ir:48000${',1'.repeat(2 ** 17 + 1)}"`);
  await expect(buildOurs(graph)).rejects.toThrow(/config\.filename: .* may have 131072 samples/);
});

it('refuses a graph whose responses are too long in all', async () => {
  // Leaves room for two copies of 64 frames.
  const long = (_, context) => {
    spendFrames(context, 2 ** 26 - 150);
    return () => createFilter('copy', { rate: context.rate });
  };
  const hilbert = { type: 'builtin', label: 'convolver', config: { filename: '/hilbert' } };
  const build = (inputs) =>
    buildOurs({ nodes: [{ type: 'long' }, hilbert] }, { types: { long }, inputs });
  (await build(2)).network.close();
  await expect(build(3)).rejects.toThrow(/config\.filename: A graph may have 67108864 frames/);
});

it("does not keep a file's samples once the graph is built", async () => {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  const bytesInArrays = () => (collect(), collect(), process.memoryUsage().arrayBuffers);
  const before = bytesInArrays();
  const graph = await buildOurs(graphOf('filename = "@long.wav"'));
  await new Promise(setImmediate);
  expect(bytesInArrays() - before).toBeLessThan(1e6);
  graph.network.close();
});
