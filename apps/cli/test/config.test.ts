import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Child, releases } from '@pipewire-ts/testing';
import { describeEachRelease, folderForTest } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { expectFailure, PWTS } from './graph-fixtures.js';

function folderWith(files) {
  const folder = folderForTest();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

/** Runs in the folder `env.PWD`, if there is one. */
const config = (env, ...args) =>
  new Child('env', ['-C', env.PWD ?? '.', process.execPath, PWTS, 'config', ...args], env);

const FILES = {
  'pipewire/p/t.conf': `
    x = { a = 1.0 b = "a b" c = [ 0x10 007 { } "5" ] # why
          d = { e = null f = "\\u00e9\\n" } quoted = "5" yes = true config.ext = more }
    x.more = { a = 2 }
    l = [ a "b c" { k = v } null 1 ]`,
  'pipewire/p/t.conf.d/0.txt': 'l = [ no ]',
  'pipewire/p/t.conf.d/1.conf': '{ "x": { "b": "é", "gone": 1 }, "l": [ "z" ] }',
  'pipewire/p/t.conf.d/2.conf': 'override.x = { gone = null }',
};

describeEachRelease(
  'pwts config',
  (release) => {
    async function expectSame(env, line) {
      const args = line.split(' ').filter(Boolean);
      const stock = await new Child(...release.command('pw-config', args), env).output();
      const ours = config(env, ...args);
      expect(await ours.output(), line).toBe(stock);
      expect(ours.stderr).toBe('');
      expect(stock.length).toBeGreaterThan(20);
    }

    test("prints what pw-config does for a user's files", async () => {
      const folder = folderWith(FILES);
      const env = { HOME: folder, XDG_CONFIG_HOME: folder };
      for (const line of ['list', '-L list x', 'merge x', '-N merge l', '-r --color=always list'])
        await expectSame(env, `-p p -n t.conf ${line}`);
      await expectSame(env, `-rL --color=always -n ${folder}/pipewire/p/t.conf list`);
      await expectSame({ ...env, PIPEWIRE_CONFIG_NAME: 't.conf', PIPEWIRE_CONFIG_PREFIX: 'p' }, '');
    });

    test('looks for a name where PipeWire does, whatever the working directory has', async () => {
      const PWD = folderWith({ 'pipewire.conf': 'near = { }' });
      const PIPEWIRE_CONFIG_DIR = folderWith({ 'pipewire.conf': '', 'p/t.conf': '' });
      for (const line of ['list', '-n p/t.conf'])
        await expectSame({ PWD, PIPEWIRE_CONFIG_DIR }, line);
      expect(await config({ PWD }, '-n', './pipewire.conf', 'list').output()).toContain('"near"');
    });

    test('prints what pw-config does for the stock files', async () => {
      const env = { PIPEWIRE_CONFIG_DIR: folderForTest() };
      cpSync(join(release.root, 'usr/share/pipewire'), env.PIPEWIRE_CONFIG_DIR, {
        recursive: true,
      });
      for (const line of ['list', '-r merge context.modules', '-n client.conf -r list'])
        await expectSame(env, line);
    });
  },
  releases.slice(-1),
);

test('pwts config names what is wrong with each file, and prints the rest', async () => {
  const folder = folderWith({
    't.conf': '// my settings\n{ x = { lost = 1 } }',
    't.conf.d/1.conf': 'x = { a = 1 }\n/* a */\nx = { b = 2 }',
    't.conf.d/2.conf': '\ufeffx = { c = "\u202e" }',
  });
  const child = config({ PIPEWIRE_CONFIG_DIR: folder }, '-L', '-n', 't.conf', 'merge', 'x');
  expect(await child.output()).toBe('{ "c": "\\u202e" }\n');
  expect(child.stderr.trimEnd().split('\n')).toEqual([
    expect.stringMatching(/t\.conf: SPA-JSON comments begin with #, but there is \/\/ at line 1/),
    expect.stringMatching(/1\.conf: SPA-JSON comments begin with #.* at line 2.* left out/),
    expect.stringMatching(/2\.conf: The file is UTF-8 with BOM, which stock PipeWire cannot read/),
  ]);
});

test('pwts config fails without a main file or a section to merge', async () => {
  const env = { PIPEWIRE_CONFIG_DIR: folderForTest() };
  await expectFailure(config(env), /There is no configuration file .*pipewire\.conf/);
  await expectFailure(config(env, 'merge'), /merge needs a section/);
});
