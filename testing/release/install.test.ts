import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { bundle, libraries, published, ROOT } from '../../scripts/release/workspaces.js';
import { expectSound, installPackages, installWithoutTools, project, run } from './rig.js';

const shortNames = libraries.map(({ name }) => name.split('/')[1]);

async function expectToWork(folder, prefix) {
  await expectSound(join(folder, 'app.js'));
  const pwts = (...args) => run(folder, 'node_modules/.bin/pwts', args);
  expect(pwts('inspect', './gain.js')).toContain('user.gain');
  expect(pwts('inspect', 'testsrc.audio')).toContain('testsrc.audio');
  const script = `for (const name of ${JSON.stringify(shortNames)}) {
    const required = Object.keys(require('${prefix}' + name));
    import('${prefix}' + name).then((imported) =>
      console.log(required.length > 0 && Object.keys(imported).every((key) => required.includes(key))));
  }`;
  expect(run(folder, 'node', ['--input-type=commonjs', '-e', script])).toBe(
    'true\n'.repeat(shortNames.length),
  );
}

describe('plays, records, runs a plugin and has pwts', () => {
  test('from the tarballs of the packages, none of which needs an install script', async () => {
    const folder = installPackages();
    const { packages } = JSON.parse(readFileSync(join(folder, 'package-lock.json'), 'utf8'));
    expect(Object.keys(packages).filter((path) => packages[path].hasInstallScript)).toEqual([]);
    await expectToWork(folder, '@pipewire-ts/');
  });

  test("from the bundle's tarball alone", async () => {
    const folder = installWithoutTools(project('pipewire-ts/'), [bundle.tarball], '--offline');
    expect(readdirSync(join(folder, 'node_modules')).filter((name) => name[0] !== '.')).toEqual([
      'pipewire-ts',
    ]);
    await expectToWork(folder, 'pipewire-ts/');
  });

  test("from a git URL, at the checkout's last commit", async () => {
    const folder = project('pipewire-ts/');
    const commit = run(ROOT, 'git', ['rev-parse', 'HEAD']).trim();
    run(folder, 'npm', [
      'install',
      '--no-audit',
      '--prefer-offline',
      `git+file://${ROOT}#${commit}`,
    ]);
    await expectToWork(folder, 'pipewire-ts/');
  });
});

describe.each([...published, bundle])('the tarball of $name', ({ tarball, exports }) => {
  test('is clean by publint', () => {
    expect(
      run(ROOT, 'npx', ['publint', 'run', tarball, '--strict', '--level', 'warning']),
    ).toContain('All good');
  });

  if (exports)
    test('is clean by arethetypeswrong', () => {
      // The tool does not know that Node can require an ES module.
      const args = ['attw', tarball, '--profile', 'esm-only', '--no-definitely-typed'];
      expect(run(ROOT, 'npx', args)).toMatch(/node16 \(from ESM\).*🟢/);
    });
});
