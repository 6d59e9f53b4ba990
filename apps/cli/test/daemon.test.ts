import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from '@pipewire-ts/client';
import { Child, waitFor } from '@pipewire-ts/testing';
import { folderForTest } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { forTest, PWTS } from './graph-fixtures.js';

const pwts = (env, ...args) => forTest(new Child(process.execPath, [PWTS, ...args], env));

/** Runs a daemon in a new folder, and connects to it once. */
async function visit(args, env = {}) {
  const daemon = pwts({ XDG_RUNTIME_DIR: folderForTest(), ...env }, 'daemon', ...args);
  const [, remote] = await waitFor('the daemon', () => daemon.stderr.match(/on (.*)\. Ctrl-C/));
  const core = await connect({ remote });
  const { props } = core.info;
  await core.close();
  return { remote, props, log: (await daemon.stop('SIGINT')).stderr };
}

test('-P sets properties of the core, and with them the name of the socket', async () => {
  const { remote, props, log } = await visit(['-P', 'core.name=other', '--prop', '[test.a=1]']);
  expect([remote.split('/').at(-1), props['test.a']]).toEqual(['other', '1']);
  expect(log).not.toContain('[I]');
});

test.each([
  [['-vv'], {}, 'DI'],
  [['--verb'], { PIPEWIRE_DEBUG: 'I' }, 'DI'],
  [['-P', 'log.level=3'], {}, 'I'],
])('%j with %j logs the levels %s', async (args, env, levels) => {
  const { log } = await visit(args, env);
  expect([...new Set(log.match(/(?<=^\[)[IDT]/gm))].sort().join('')).toBe(levels);
});

test('daemon and run name a // comment that hides their configuration', async () => {
  const path = join(folderForTest(), 'a.conf');
  writeFileSync(path, '// my settings\n{ context.properties = { test.a = 1 } }');
  const warning = `${path}: SPA-JSON comments begin with #, but there is // at line 1`;
  expect((await visit(['-c', path])).log).toContain(warning);
  const absent = join(folderForTest(), 'absent');
  expect((await pwts({}, 'run', '-R', absent, path).done).stderr).toContain(warning);
});
