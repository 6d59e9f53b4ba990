// Upstream's example configurations, with files in place of those that a user has to supply.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeAudio } from '@pipewire-ts/files';
import { createOfflineGraph } from '@pipewire-ts/modules';
import { parseSpaJson, stringifySpaJson } from '@pipewire-ts/spa-pod';
import { audioPlugins, noise } from '@pipewire-ts/testing';
import { expect } from 'vitest';
import { nodesOf, observeBoth } from './compare.js';
import { differenceDb, observeStock } from './filter-stock.js';
import { noiseChannels, noiseThrough } from './through-module.js';

export const LADSPA_PATH = join(audioPlugins.root, 'usr/lib/ladspa');

/** The text of a configuration. Its impulse responses become one file in `folder`. */
export async function readExample(path, folder) {
  const [file, channels] = [join(folder, 'hrir.wav'), 14];
  const samples = Float32Array.from(noise(700 * channels), (x, i) => x / 2 ** 18 / (1 + i / 500));
  await writeAudio(file, samples, { format: 'F32', fileFormat: 'F32', rate: 48_000, channels });
  return readFileSync(path, 'utf8').replace(/"hrir_[^"]+\.wav"/g, () => JSON.stringify(file));
}

const argsOf = (config) => parseSpaJson(config)['context.modules'][0].args;

/** How far our samples are from stock's, in dB. */
export async function compareOffline(config, frames = 12_000) {
  using graph = await createOfflineGraph(config, { onWarning() {} });
  const inputs = noiseChannels(graph.channels, frames);
  const stock = await observeStock(stringifySpaJson(argsOf(config)['filter.graph']), inputs, {
    outputs: graph.outputs,
    env: { LADSPA_PATH },
  });
  expect(Math.floor(graph.latency)).toBe(Math.floor(stock.latency));
  return differenceDb(graph.run(inputs), stock.outputs);
}

/** Like `compareOffline`, through the daemon. The nodes' properties and ports must be the same. */
export async function compareLive(daemon, config) {
  const args = argsOf(config);
  const names = ['capture.props', 'playback.props'].map((side) => args[side]['node.name']);
  const pattern = new RegExp(`^(${names.join('|')})$`);
  const text = stringifySpaJson(args).trim().slice(1, -1);
  const { ours, stock } = await observeBoth(daemon, 'filter-chain', text, pattern, async () => ({
    samples: await noiseThrough(daemon, ...names),
    nodes: await nodesOf(daemon, pattern, ['stream.dont-remix']),
  }));
  expect(ours.nodes).toEqual(stock.nodes);
  return differenceDb(ours.samples, stock.samples);
}
