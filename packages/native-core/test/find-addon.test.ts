import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { folderForTest } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test, vi } from 'vitest';
import { findAddon } from '../src/find-addon.js';

test("the addon is the one for this machine's libc, or else one that was compiled here", () => {
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.stubEnv('@PIPEWIRE_TS/NATIVE_CORE_PREBUILD', '');
  vi.stubEnv('LIBC', 'musl');
  const root = folderForTest();
  const folder = join(root, `prebuilds/linux-${process.arch}`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'pipewire-ts.glibc.node'), '');
  expect(() => findAddon(root)).toThrow(join(folder, 'pipewire-ts.musl.node'));
  for (const name of ['pipewire-ts.node', 'pipewire-ts.musl.node']) {
    writeFileSync(join(folder, name), '');
    expect(findAddon(root)).toBe(join(folder, name));
  }
});
