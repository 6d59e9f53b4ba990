// What the tests of LADSPA and LV2 plugins share.
import { audioPlugins, noise } from '@pipewire-ts/testing';
import { constants } from 'node:os';
import { join } from 'node:path';
import { runOurs } from './filter-ours.js';
import { differenceDb, runStock } from './filter-stock.js';

export const pluginPaths = {
  LADSPA_PATH: join(audioPlugins.root, 'usr/lib/ladspa'),
  LV2_PATH: join(audioPlugins.root, 'usr/lib/lv2'),
};

/** Has this process find Debian's plugins, and liblilv. */
export function useDebianPlugins() {
  const library = (name) => join(audioPlugins.libraries, `lib${name}-0.so.0`);
  Object.assign(process.env, pluginPaths, { PWTS_LIBLILV: library('lilv') });
  // The loader does not search this folder for what liblilv needs, but reuses what is loaded.
  const RTLD_NODELETE = 0x1000;
  for (const name of ['serd', 'sord', 'sratom']) {
    try {
      process.dlopen({ exports: {} }, library(name), constants.dlopen.RTLD_NOW | RTLD_NODELETE);
    } catch (error) {
      if (!/did not self-register/.test(error.message)) throw error;
    }
  }
}

export const noises = (channels, frames = 12_000) =>
  Array.from({ length: channels }, (_, c) =>
    Float32Array.from(noise(frames, c + 1), (sample) => sample / 65536),
  );

export async function differenceFromStock(graph, inputs, options = {}) {
  const [ours, stock] = await Promise.all([
    runOurs(graph, inputs, options),
    runStock(graph, inputs, { ...options, env: pluginPaths }),
  ]);
  return differenceDb(ours, stock);
}

/** The largest step in the output for a steady input, while `control` moves to `value`. */
export function largestStep(built, control, value) {
  const ones = [new Float32Array(2048).fill(1)];
  const [before] = built.network.run(ones, 2048);
  built.setControl(control, value);
  const [after] = built.network.run(ones, 2048);
  const steps = after.map((sample, i) => Math.abs(sample - (after[i - 1] ?? before.at(-1))));
  return { from: before.at(-1), to: after.at(-1), step: Math.max(...steps) };
}
