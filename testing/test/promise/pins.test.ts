import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { folderForTest } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { missingPins, siblingsToPin } from '../../../scripts/release/pins.js';
import {
  manifestIn,
  published,
  publishedIn,
  ROOT,
  workspacesIn,
} from '../../../scripts/release/workspaces.js';
import { checkoutOf } from './checkout.js';

const withRig = (root) => [...workspacesIn(root), manifestIn(join(root, 'testing'))];

/** Runs `changeset version` on a copy of the manifests, with one changeset. */
function versionedCopy(changeset) {
  const copy = folderForTest();
  const keep = (path) => cpSync(join(ROOT, path), join(copy, path), { recursive: true });
  ['package.json', 'package-lock.json', '.changeset/config.json'].forEach(keep);
  symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
  for (const { folder } of withRig(ROOT)) {
    keep(relative(ROOT, join(folder, 'package.json')));
    symlinkSync(join(folder, 'src'), join(copy, relative(ROOT, folder), 'src'));
  }
  writeFileSync(join(copy, '.changeset/a.md'), `---\n${changeset}\n---\n\nA fix.\n`);
  execFileSync(join(ROOT, 'node_modules/.bin/changeset'), ['version'], { cwd: copy });
  return copy;
}

const releasedIn = (copy) =>
  publishedIn(copy)
    .filter(({ version }, index) => version !== published[index].version)
    .map(({ name }) => name);

test("a package that uses a sibling's internals is pinned to the sibling's version", () => {
  expect(missingPins(published)).toEqual([]);
});

test('a caret, a stale pin and an undeclared sibling are found, by imports of any kind', () => {
  const names = ['engine', 'loose', 'stale', 'undeclared', 'pinned', 'public'];
  const dependencies = {
    engine: '^1.0.1',
    loose: '~1.0.1',
    stale: '1.0.0',
    pinned: '1.0.1',
    public: '^1.0.0',
  };
  const root = checkoutOf({
    ...Object.fromEntries(
      names.flatMap((name) => [
        [`packages/${name}/package.json`, { name: `@pipewire-ts/${name}`, version: '1.0.1' }],
        [`packages/${name}/src/index.ts`, ''],
      ]),
    ),
    'packages/user/package.json': {
      name: 'user',
      dependencies: Object.fromEntries(
        Object.entries(dependencies).map(([name, range]) => [`@pipewire-ts/${name}`, range]),
      ),
    },
    'packages/user/src/deep/index.ts': `import { a } from '@pipewire-ts/engine';
      import type { B } from '@pipewire-ts/loose/internal';
      export * from '@pipewire-ts/stale/internal';
      await import('@pipewire-ts/undeclared/internal');
      import '@pipewire-ts/pinned/internal';
      import '@pipewire-ts/public';`,
  });
  expect(missingPins(publishedIn(root))).toEqual(
    names.slice(0, 4).map((name) => `user needs "@pipewire-ts/${name}": "1.0.1"`),
  );
});

test.each(['native-core', 'engine', 'cli'])(
  'a patch of %s releases just the packages that pin it, directly or not, with new pins',
  (short) => {
    const expected = new Set([`@pipewire-ts/${short}`]);
    const pins = published.map((manifest) => [manifest.name, siblingsToPin(manifest)]);
    for (const released of expected)
      for (const [name, siblings] of pins) if (siblings.includes(released)) expected.add(name);

    const copy = versionedCopy(`'@pipewire-ts/${short}': patch`);
    expect(releasedIn(copy).sort()).toEqual([...expected].sort());
    expect(missingPins(publishedIn(copy))).toEqual([]);
    const { folder } = publishedIn(copy).find(({ name }) => name.endsWith(`/${short}`));
    expect(readFileSync(join(folder, 'CHANGELOG.md'), 'utf8')).toContain('A fix.');
  },
);

test('a minor step keeps the pins, and moves the carets of private packages too', () => {
  const copy = versionedCopy("'@pipewire-ts/client': minor");
  expect(missingPins(publishedIn(copy))).toEqual([]);
  const { version } = manifestIn(join(copy, 'packages/client'));
  const ranges = withRig(copy).flatMap(
    ({ dependencies }) => dependencies?.['@pipewire-ts/client'] ?? [],
  );
  expect(new Set(ranges)).toEqual(new Set([version, `^${version}`]));
});
