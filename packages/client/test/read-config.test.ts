import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { readConfig } from '@pipewire-ts/client';
import { parseSpaJson } from '@pipewire-ts/spa-pod';
import { releases } from '@pipewire-ts/testing';
import { describeEachDaemon, folderForTest } from '@pipewire-ts/testing/suites';
import { afterEach, expect, test, vi } from 'vitest';

afterEach(() => void vi.unstubAllEnvs());

function writeAll(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

const fileWith = (text) => join(writeAll(folderForTest(), { 'a.conf': text }), 'a.conf');

const CONDITIONS = {
  none: '[ ]',
  empty: '[ { } ]',
  equal: '[ { test.kind = studio } ]',
  either: '[ { test.kind = home } { test.number = 5 } ]',
  both: '[ { test.kind = studio test.number = 6 } ]',
  not: '[ { test.kind = !studio } ]',
  'not-missing': '[ { test.missing = !false } ]',
  posix: '[ { test.kind = "~^[[:lower:]]+$" } ]',
  absent: '[ { test.missing = null } ]',
  removed: '[ { test.removed = null } ]',
  'quoted-null': '[ { test.missing = "null" } ]',
  item: '[ { test.list = two } ]',
  inherited: '[ { constructor = null } ]',
};

describeEachDaemon(
  'readConfig',
  (rig) => {
    test('finds and merges the files that pw-config does', async () => {
      const folder = writeAll(folderForTest(), {
        'home/.config/pipewire/test.conf': `
          context.properties = { a = main b = main gone = main nested = { x = 1 } }
          context.modules = [ { name = first } ]
          override.context.modules = [ { name = second } ]`,
        'home/.config/pipewire/test.conf.d/hidden.conf': 'context.properties = { a = hidden }',
        'xdg/pipewire/test.conf.d/9.conf': 'override.context.properties = { b = last }',
        'xdg/pipewire/test.conf.d/10.conf': `
          context.properties = { b = earlier gone = null nested = { y = 2 } }
          context.modules = [ { name = third } ]`,
        'xdg/pipewire/test.conf.d/11.txt': 'context.properties = { a = text }',
      });
      const env = { HOME: join(folder, 'home'), XDG_CONFIG_HOME: join(folder, 'xdg') };
      for (const [name, value] of Object.entries({ ...env, PIPEWIRE_CONFIG_DIR: undefined }))
        vi.stubEnv(name, value);
      const saved = { ...rig.daemon.env };
      Object.assign(rig.daemon.env, env, { PIPEWIRE_CONFIG_DIR: undefined });
      const stock = [['paths'], ['merge', 'context.properties'], ['merge', 'context.modules']].map(
        (args) => rig.daemon.run('pw-config', '-N', '-n', 'test.conf', ...args).then(parseSpaJson),
      );
      Object.assign(rig.daemon.env, saved);
      const [paths, props, modules] = await Promise.all(stock);

      const config = await readConfig('test.conf');
      expect(config.files).toEqual(Object.values(paths));
      expect(config.section('context.properties')).toEqual({ ...props, gone: null });
      expect(config.props).toEqual({ a: 'main', b: 'last', nested: '{ y = 2 }' });
      expect(config.modules).toMatchObject(modules);
      expect(modules).toHaveLength(3);
    });

    test('keeps the entries whose conditions hold for the stock daemon', async () => {
      const { daemon } = rig;
      const objects = Object.entries(CONDITIONS).map(
        ([name, condition]) =>
          `{ factory = metadata args = { metadata.name = if-${name} } condition = ${condition} }`,
      );
      writeAll(join(daemon.env.PIPEWIRE_CONFIG_DIR, 'pipewire.conf.d'), {
        'zy.conf': `context.properties = {
          test.kind = studio test.number = 5 test.list = [ one two ] test.removed = yes }`,
        'zz.conf': `context.properties = { test.removed = null } context.objects = [ ${objects.join(' ')} ]`,
      });
      await daemon.restart();
      vi.stubEnv('PIPEWIRE_CONFIG_DIR', daemon.env.PIPEWIRE_CONFIG_DIR);
      const testedIn = (text) => text.match(/\bif-[\w-]+/g);

      const ours = testedIn(JSON.stringify((await readConfig('pipewire.conf')).objects));
      expect(ours).toEqual(testedIn(await daemon.run('pw-cli', 'ls', 'Metadata')));
      expect(ours).toHaveLength(8);
    });
  },
  releases.slice(-1),
);

test('entries come in one shape, however the file writes them', async () => {
  const path = fileWith(`
    context.properties = { mode = file }
    context.modules = [
      { name = bare }
      { name = empty args = [ ] }
      { name = text args = "a = 1 b = [ x ]" flags = nofail }
      { name = off args = { } condition = [ { mode = file } ] } ]
    context.objects = [ { factory = adapter args = { a = 1 } flags = [ ifexists nofail ] } ]
    context.exec = [ { path = a args = " -n  1" } { path = b args = [ "x y" 2 ] } { path = c } ]`);
  expect(await readConfig(path, { props: { mode: 'option' } })).toEqual({
    files: [path],
    props: { mode: 'option' },
    modules: [
      { name: 'bare', args: {}, flags: [] },
      { name: 'empty', args: {}, flags: [] },
      { name: 'text', args: { a: 1, b: ['x'] }, flags: ['nofail'] },
    ],
    skippedModules: ['off'],
    objects: [{ factory: 'adapter', args: { a: 1 }, flags: ['ifexists', 'nofail'] }],
    exec: [
      { path: 'a', args: ['-n', '1'] },
      { path: 'b', args: ['x y', '2'] },
      { path: 'c', args: [] },
    ],
    section: expect.any(Function),
  });
});

test.each([
  ['a list', '[ 1 ]', 'A configuration is an object of sections'],
  ['a large file', ' '.repeat(4 * 2 ** 20 + 1), 'at most 4 MiB'],
  ['properties in a list', 'context.properties = [ ]', 'context.properties must be an object'],
  ['a module with no name', 'context.modules = [ { } ]', 'each with a name'],
  ['args in a list', 'context.modules = [ { name = a args = [ 1 ] } ]', 'args must be an object'],
])('%s is refused with the path of the file', async (_, text, message) => {
  const path = fileWith(text);
  await expect(readConfig(path)).rejects.toMatchObject({
    code: 'ERR_INVALID_CONFIG',
    message: expect.stringMatching(`^${path}: .*${message}`),
  });
});

test('a missing file is refused with the places that were tried', async () => {
  const folder = folderForTest();
  vi.stubEnv('PIPEWIRE_CONFIG_DIR', folder);
  await expect(readConfig('none.conf')).rejects.toMatchObject({
    code: 'ERR_INVALID_CONFIG',
    message: `There is no configuration file ${folder}/none.conf.`,
  });
});

test.each([
  ['', {}],
  [5, {}],
  ['a.conf', null],
])('the name %j with the options %j is refused', (...args) =>
  expect(readConfig(...args)).rejects.toMatchObject({ code: 'ERR_INVALID_ARGUMENT' }),
);
