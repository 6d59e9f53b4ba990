import { readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { published, ROOT } from '../../scripts/release/workspaces.js';
import { emptyFolder, run } from './rig.js';

test('a changeset versions its package, and no other', () => {
  const copy = emptyFolder();
  run(ROOT, 'git', ['clone', '--quiet', '.', copy]);
  for (const pending of run(copy, 'git', ['ls-files', '.changeset/*.md']).match(/.+/g) ?? [])
    rmSync(join(copy, pending));
  symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
  writeFileSync(
    join(copy, '.changeset/a.md'),
    "---\n'@pipewire-ts/stream': patch\n---\n\nA fix.\n",
  );
  run(copy, 'npx', ['changeset', 'version']);
  const changed = published.filter(
    ({ folder, version }) =>
      JSON.parse(readFileSync(join(folder.replace(ROOT, copy), 'package.json'), 'utf8')).version !==
      version,
  );
  expect(changed.map(({ name }) => name)).toEqual(['@pipewire-ts/stream']);
  expect(readFileSync(join(copy, 'packages/stream/CHANGELOG.md'), 'utf8')).toContain('A fix.');
});
