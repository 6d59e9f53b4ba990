import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { published, ROOT } from '../../scripts/release/workspaces.js';

const { packages } = JSON.parse(readFileSync(join(ROOT, 'package-lock.json'), 'utf8'));
// This package states its licence in the old field `licenses`, which the lock file leaves out.
packages['node_modules/@jitsi/rnnoise-wasm'].license = 'Apache-2.0';
// This package points to a file with NIST's and HDF5's terms, which ask no more than BSD's.
packages['node_modules/h5wasm'].license = 'BSD-3-Clause';
const manual = readFileSync(join(ROOT, 'docs/installing.md'), 'utf8').split('## Licences')[1];

const PERMISSIVE = /^(MIT|ISC|Apache-2\.0|BSD-[23]-Clause|0BSD|BlueOak-1\.0\.0)$/;
/** These state the licence of their wrapper, and hold compiled code under another. */
const COPYLEFT_INSIDE = ['mpg123-decoder', 'wasm-media-encoders', '@viz-js/viz'];

/** The entries of the lock file for all that the package at `path` installs. */
function installedBy(path, found = new Map()) {
  for (const name of Object.keys(packages[path].dependencies ?? {})) {
    const place = [`${path}/node_modules/${name}`, `node_modules/${name}`].find((p) => packages[p]);
    const target = packages[place].link ? packages[place].resolved : place;
    if (!found.has(target)) installedBy(target, found.set(target, { name, ...packages[target] }));
  }
  return [...found.values()];
}

const copyleftOf = (name) =>
  installedBy(packages[`node_modules/${name}`].resolved).filter(
    ({ name, license }) => !PERMISSIVE.test(license) || COPYLEFT_INSIDE.includes(name),
  );

test('only files, and the packages that depend on it, install anything under a copyleft licence', () => {
  const names = published.map(({ name }) => name).filter((name) => copyleftOf(name).length > 0);
  expect(names.sort()).toEqual(
    ['cli', 'files', 'modules', 'server'].map((name) => `@pipewire-ts/${name}`),
  );
});

test('the manual names each such package, and none is under the GPL', () => {
  for (const { name, license } of copyleftOf('@pipewire-ts/cli')) {
    expect(manual).toContain(`\`${name}\``);
    expect(license, name).toMatch(/^(MIT|LGPL-)/);
  }
});

test('the manual names every codec package', () => {
  const codecs = Object.keys(packages['packages/files'].dependencies);
  const unnamed = codecs.filter((name) => !manual.includes(`\`${name}\``));
  expect(unnamed.filter((name) => !name.startsWith('@pipewire-ts/'))).toEqual([]);
});
