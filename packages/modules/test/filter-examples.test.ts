import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describeEachDaemon, folderForTest } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { compareLive, compareOffline, LADSPA_PATH, readExample } from './filter-examples.js';
import { stockRelease } from './filter-stock.js';

const FOLDER = join(stockRelease.root, 'usr/share/pipewire/filter-chain');
/** The examples that need a plugin which Debian does not have. */
const MISSING = { 'demonic.conf': 'g2reverb', 'source-rnnoise.conf': 'librnnoise_ladspa' };
const example = (name) => readExample(join(FOLDER, name), folderForTest());
process.env.LADSPA_PATH = LADSPA_PATH;

test.each(readdirSync(FOLDER).filter((name) => !(name in MISSING)))(
  "%s gives stock's samples and latency",
  async (name) => expect(await compareOffline(await example(name))).toBeLessThan(-100),
);

test.each(Object.entries(MISSING))('%s is refused for the lack of %s', async (name, plugin) => {
  await expect(compareOffline(await example(name))).rejects.toThrow(
    `.plugin: There is no "${plugin}.so"`,
  );
});

describeEachDaemon(
  'an example beside the stock module',
  (rig) => {
    test.each(['sink-virtual-surround-7.1-hesuvi.conf', 'source-duplicate-FL.conf'])(
      '%s has the same nodes, ports and samples',
      async (name) => expect(await compareLive(rig.daemon, await example(name))).toBeLessThan(-100),
    );
  },
  [stockRelease],
);
