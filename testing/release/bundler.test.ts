import { cpSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../scripts/release/workspaces.js';
import { emptyFolder, expectSound, installPackages, run } from './rig.js';

test('an app bundled by the documented recipe works without node_modules', async () => {
  const [folder, elsewhere] = [installPackages(), emptyFolder()];
  const recipe = readFileSync(join(folder, 'build.js'), 'utf8');
  expect(readFileSync(join(ROOT, 'docs/installing.md'), 'utf8')).toContain(recipe);
  symlinkSync(join(ROOT, 'node_modules/esbuild'), join(folder, 'node_modules/esbuild'));
  run(folder, 'node', ['build.js']);
  cpSync(join(folder, 'out'), elsewhere, { recursive: true });
  await expectSound(join(elsewhere, 'js/app.js'));
});
