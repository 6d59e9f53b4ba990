import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { listFactories, resolvePlugin } from '@pipewire-ts/spa-node';
import { afterAll, expect, test } from 'vitest';

const root = realpathSync(mkdtempSync(join(tmpdir(), 'pwts-factories-')));
afterAll(() => rmSync(root, { recursive: true }));
const offering = (name, factories) => JSON.stringify({ name, pipewire: { factories } });
for (const [folder, manifest] of Object.entries({
  app: offering('app', { own: './own.js' }),
  'app/node_modules/a-broken': '{ "name": ',
  'app/node_modules/b-null': 'null',
  'app/node_modules/c-odd': offering('odd', { number: 1 }),
  'app/node_modules/d-text': offering('text', 'x.js'),
  'app/node_modules/near': offering('near', { 'fx.echo': './dist/echo #1.js' }),
  'node_modules/@scope/far': offering('@scope/far', { 'fx.echo': './e.js', 'fx.gate': './g.js' }),
})) {
  mkdirSync(join(root, folder), { recursive: true });
  writeFileSync(join(root, folder, 'package.json'), manifest);
}
const from = pathToFileURL(join(root, 'app/src/main.js'));
const url = (path) => pathToFileURL(join(root, path)).href;

test('lists the nearest factory of each name, past broken packages', () => {
  expect(listFactories({ from }).map((each) => [each.name, each.package, each.url.href])).toEqual([
    ['fx.echo', 'near', url('app/node_modules/near/dist/echo #1.js')],
    ['fx.gate', '@scope/far', url('node_modules/@scope/far/g.js')],
    ['own', 'app', url('app/own.js')],
  ]);
});

test('tells names from paths and URLs', () => {
  expect(resolvePlugin('fx.echo', { from: root }).href).toBe(url('node_modules/@scope/far/e.js'));
  expect(resolvePlugin('gain.ts').href).toBe(pathToFileURL('gain.ts').href);
  expect(resolvePlugin(join(root, 'x')).href).toBe(url('x'));
  expect(resolvePlugin(url('y.js')).href).toBe(url('y.js'));
});

test('names the known factories for an unknown one, and refuses what is no specifier', () => {
  expect(() => resolvePlugin('fx.eco', { from })).toThrow(
    "'fx.eco'. There are: fx.echo, fx.gate, own",
  );
  for (const specifier of ['', 7, undefined, 'file://a b/'])
    expect(() => resolvePlugin(specifier)).toThrow('A plugin must be a URL');
});
