// Writes a tarball of each package, and of the bundle, into release/. They must be built.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildAddons } from './addons.js';
import { published, RELEASE, ROOT } from './workspaces.js';

/** Where a tarball has the addon. */
const PREBUILDS = {
  '@pipewire-ts/native-core': 'prebuilds',
  'pipewire-ts': 'node_modules/@pipewire-ts/native-core/prebuilds',
};

const run = (command, ...args) =>
  execFileSync(command, args, { cwd: ROOT, encoding: 'utf8', maxBuffer: 1 << 26 });

const work = mkdtempSync(join(tmpdir(), 'pwts-pack-'));
try {
  buildAddons(join(work, 'prebuilds'));
  rmSync(RELEASE, { recursive: true, force: true });
  mkdirSync(RELEASE);
  const pack = (...flags) =>
    Object.values(JSON.parse(run('npm', 'pack', '--json', '--pack-destination', work, ...flags)));
  const packed = [...pack(...published.map(({ name }) => `--workspace=${name}`)), ...pack()];
  // The checkout keeps its own addon, which suits only this machine, so the tarballs are amended.
  for (const { name, filename } of packed) {
    const unpacked = join(work, 'package');
    run('tar', '-xzf', join(work, filename), '-C', work);
    cpSync(join(ROOT, 'LICENSE'), join(unpacked, 'LICENSE'));
    if (name in PREBUILDS) {
      const prebuilds = join(unpacked, PREBUILDS[name]);
      rmSync(prebuilds, { recursive: true });
      cpSync(join(work, 'prebuilds'), prebuilds, { recursive: true });
    }
    run('tar', '-czf', join(RELEASE, filename), '--owner=0', '--group=0', '-C', work, 'package');
    rmSync(unpacked, { recursive: true });
    console.log(`release/${filename}`);
  }
} finally {
  rmSync(work, { recursive: true, force: true });
}
