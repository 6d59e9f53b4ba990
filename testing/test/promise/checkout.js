import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll } from 'vitest';
import { readBaseline } from '../../../scripts/release/promise/baselines.js';
import { recordBaseline } from '../../../scripts/release/promise/record.js';
import { ROOT } from '../../../scripts/release/workspaces.js';

const folders = [];
afterAll(() => folders.splice(0).forEach((folder) => rmSync(folder, { recursive: true })));

const EMPTY_PROJECT = {
  'package.json': { name: 'bundle', type: 'module' },
  'apps/cli/bin/pwts.js': '',
  'apps/examples/src/example.ts': '',
};

/** A made-up checkout that is already built. `files` has a text or a JSON value for each path. */
export function checkoutOf(files) {
  const root = mkdtempSync(join(tmpdir(), 'pwts-'));
  folders.push(root);
  symlinkSync(join(ROOT, 'node_modules'), join(root, 'node_modules'));
  for (const [path, content] of Object.entries({ ...EMPTY_PROJECT, ...files })) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(
      join(root, path),
      typeof content === 'string' ? content : JSON.stringify(content),
    );
  }
  return root;
}

export async function baselineOf(files) {
  const root = checkoutOf(files);
  await recordBaseline(root, join(root, 'released'));
  return readBaseline(root, 'released');
}

/** A manifest's `exports` for modules in dist/. The one named `index` is the main entry. */
export const exportsFor = (names) =>
  Object.fromEntries(
    names.map((name) => [
      name === 'index' ? '.' : `./${name}`,
      { types: `./dist/${name}.d.ts`, default: `./dist/${name}.js` },
    ]),
  );
