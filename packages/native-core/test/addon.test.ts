import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';

const PREBUILDS = `prebuilds/linux-${process.arch}`;
const whole = readFileSync(join(import.meta.dirname, '..', PREBUILDS, 'pipewire-ts.node'));
const APP = `import { createMemfd } from '@pipewire-ts/native-core';
  import { PipeWireError } from '@pipewire-ts/spa-pod';
  try {
    console.log(typeof createMemfd('test', 1));
  } catch (error) {
    console.log(error instanceof PipeWireError, error.code, error.message);
  }`;

/** Runs a bundled app, which has these bytes as its addon, and returns what the app prints. */
async function runWith(addon, format = 'esm') {
  const folder = mkdtempSync(join(tmpdir(), 'pwts-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const outfile = join(folder, format === 'esm' ? 'js/app.mjs' : 'js/app.cjs');
  const js = `const require = process.getBuiltinModule('module').createRequire(import.meta.url);`;
  await build({
    stdin: { contents: APP, resolveDir: import.meta.dirname },
    ...{ outfile, format, bundle: true, platform: 'node', logLevel: 'silent', tsconfigRaw: {} },
    banner: format === 'esm' ? { js } : {},
  });
  mkdirSync(join(folder, PREBUILDS), { recursive: true });
  if (addon !== undefined) writeFileSync(join(folder, PREBUILDS, 'pipewire-ts.node'), addon);
  return execFileSync(process.execPath, [outfile], { encoding: 'utf8' });
}

test('a bundled app loads the addon that was copied beside it', async () => {
  expect(await runWith(whole)).toBe('number\n');
});

test.each([
  ['was left out', undefined, 'esm', /looked for in .*prebuilds.* copy the prebuilds/],
  ['is empty', '', 'esm', /pipewire-ts\.node.* install the package again/],
  ['is no library', 'text '.repeat(99), 'esm', /invalid ELF header.* install the package again/],
  ['is cut short', whole.subarray(0, whole.length >> 1), 'esm', /cut short.* install the package/],
  ['is beside a CommonJS bundle', whole, 'cjs', /import\.meta\.url.* Bundle as ES modules/],
])('an addon that %s gives a PipeWireError with the remedy', async (_, addon, format, remedy) => {
  const printed = await runWith(addon, format);
  expect(printed).toMatch(/^true ERR_UNSUPPORTED_PLATFORM /);
  expect(printed).toMatch(remedy);
});
