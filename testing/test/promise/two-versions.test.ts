// Exact pins let npm install two versions of a package side by side. docs/installing.md says what holds.
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  firstDifference,
  noise,
  releases,
  scratchFile,
  stockRecord,
  trimSilence,
} from '@pipewire-ts/testing';
import { describeEachDaemon, folderForTest } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { published, ROOT } from '../../../scripts/release/workspaces.js';

/** Installs the program with the checkout's packages, and below it a copy whose client is 99.0.0. */
function installTwice() {
  const app = folderForTest();
  const nested = join(app, 'nested');
  for (const { name, folder } of published)
    for (const part of ['package.json', 'dist', 'prebuilds'])
      if (existsSync(join(folder, part)))
        cpSync(join(folder, part), join(nested, 'node_modules', name, part), { recursive: true });
  const client = join(nested, 'node_modules/@pipewire-ts/client/dist');
  for (const path of readdirSync(client).map((name) => join(client, name)))
    writeFileSync(
      path,
      readFileSync(path, 'utf8').replace(/(?<=CLIENT_VERSION = ).*;/, '"99.0.0";'),
    );

  symlinkSync(join(ROOT, 'node_modules'), join(app, 'node_modules'));
  writeFileSync(join(app, 'package.json'), '{ "type": "module" }');
  writeFileSync(
    join(nested, 'nested.js'),
    "export * from '@pipewire-ts/client'; export * from '@pipewire-ts/stream';",
  );
  cpSync(join(ROOT, 'testing/release/app/gain.js'), join(nested, 'gain.js'));
  cpSync(join(import.meta.dirname, 'two-versions.js'), join(app, 'app.js'));
  return join(app, 'app.js');
}

describeEachDaemon(
  'two versions in one process',
  (rig) => {
    const run = async (argument) =>
      JSON.parse(await rig.daemon.spawnNode(installTwice(), argument).output());

    test("play at once, each on its own addon, and one loads a plugin that the other's spa-node defined", async () => {
      const { daemon } = rig;
      await daemon.addSink('second', ['FL', 'FR']);
      const [file, samples] = [
        scratchFile(daemon, 'raw'),
        noise(2 * 20_000).map((sample) => sample | 1),
      ];
      writeFileSync(file, samples);
      const stops = [await stockRecord(daemon), await stockRecord(daemon, { target: 'second' })];
      expect(await run(file)).toEqual({ addons: 2, props: { gain: 1 } });
      for (const stop of stops)
        expect(firstDifference(trimSilence(await stop(), 2), samples)).toBe(-1);
    });

    test("refuse each other's core, with an error whose code holds where instanceof does not", async () => {
      expect(await run('errors')).toEqual({
        code: 'ERR_INVALID_ARGUMENT',
        message: expect.stringMatching(/client 99\.0\.0, but comes from \d.* Update all/),
        isInstance: [false, true],
      });
    });
  },
  releases.slice(-1),
);
