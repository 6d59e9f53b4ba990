// Puts each release's examples through the tests of today's examples, which check their effects.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { Child, releases } from '@pipewire-ts/testing';
import { expect, onTestFinished, test } from 'vitest';
import { readBaselines } from '../../../scripts/release/promise/baselines.js';
import { compileExamples, examplesNotRun } from '../../../scripts/release/promise/examples.js';
import { typeScriptIn } from '../../../scripts/release/sources.js';
import { ROOT } from '../../../scripts/release/workspaces.js';

const newest = releases.at(-1);

/** Inside the checkout, where the examples find the packages. */
function folderInCheckout() {
  mkdirSync(join(ROOT, '.cache'), { recursive: true });
  const folder = mkdtempSync(join(ROOT, '.cache/examples-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** Whether an example's test is one that needs a kernel driver or a desktop. */
const needsHardware = (name) =>
  typeScriptIn(join(ROOT, 'apps/examples/test'))
    .filter((path) => /\.(guest|alone)\.test\.ts$/.test(path))
    .some((path) => readFileSync(path, 'utf8').includes(`test('${basename(name)}'`));

test.skipIf(!newest.prepared).each(readBaselines())(
  "the examples of release $name compile and work with today's packages",
  async (baseline) => {
    const folder = folderInCheckout();
    expect(compileExamples(baseline, folder)).toEqual([]);

    const onNoOtherDaemon = `^(?!.*, on (?!${newest.title})(PipeWire|our server))`;
    const args = ['run', '--root', ROOT, '--project=host', '--maxWorkers=1', '-t', onNoOtherDaemon];
    const vitest = new Child(
      process.execPath,
      [join(ROOT, 'node_modules/vitest/vitest.mjs'), ...args, 'apps/examples/'],
      { ...process.env, PWTS_EXAMPLES: folder, NO_COLOR: '1' },
    );
    onTestFinished(() => vitest.stop('SIGTERM'));
    await vitest.output();
    expect(examplesNotRun(baseline, folder).filter((name) => !needsHardware(name))).toEqual([]);
  },
  300_000,
);

test('an example that no longer compiles is reported, and one that never ran is named', async () => {
  const [examples, folder] = [folderInCheckout(), folderInCheckout()];
  writeFileSync(join(examples, 'broken.ts'), "export { disconnect } from '@pipewire-ts/spa-pod';");
  writeFileSync(join(examples, 'sound.ts'), "export { encodePod } from '@pipewire-ts/spa-pod';");
  expect(compileExamples({ examples }, folder)).toEqual([
    expect.stringMatching(/broken\.ts.*no exported member 'disconnect'/),
  ]);
  await new Child(process.execPath, [join(folder, 'sound.js')]).output();
  expect(examplesNotRun({ examples }, folder)).toEqual(['broken']);
});
