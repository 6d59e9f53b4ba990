import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { plugMicrophone, releases } from '@pipewire-ts/testing';
import { daemonForTest, folderForTest } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';

const PACKAGES = join(import.meta.dirname, '../..');

const APP = `
import { connect } from '@pipewire-ts/client';
import { openCapture } from '@pipewire-ts/stream';
process.chdir(import.meta.dirname);
const core = await connect();
const opening = openCapture(core, { rate: 16000, channels: 1, format: 'S16', echoCancel: true });
console.log(await opening.then(({ peer }) => peer.name, ({ code, message }) => code + message));
await core.close();
`;

test('a voice capture says that the package is missing, and finds one that only the app can import', async () => {
  const daemon = await daemonForTest(releases.at(-1));
  await plugMicrophone(daemon, 'mic', 1000, 2000);
  const folder = folderForTest();
  const [store, own] = ['store', 'app'].map((name) =>
    join(folder, name, 'node_modules/@pipewire-ts'),
  );
  mkdirSync(own, { recursive: true });
  // As with pnpm, stream lies in a store, where it sees its dependencies alone.
  for (const name of ['stream', 'spa-node'])
    for (const part of ['package.json', 'dist'])
      cpSync(join(PACKAGES, name, part), join(store, name, part), { recursive: true });
  for (const name of ['client', 'dbus', 'engine', 'native-core', 'spa-pod'])
    symlinkSync(join(PACKAGES, name), join(store, name));
  for (const name of ['client', 'stream']) symlinkSync(join(store, name), join(own, name));
  writeFileSync(join(folder, 'app/app.mjs'), APP);
  const run = () => daemon.spawnNode(join(folder, 'app/app.mjs')).output();

  const missing = await run();
  expect(missing).toMatch(/^ERR_MISSING_LIBRARY.*npm install @pipewire-ts\/modules/);
  symlinkSync(join(PACKAGES, 'modules'), join(own, 'modules'));
  expect(await run()).toBe('mic\n');
});
