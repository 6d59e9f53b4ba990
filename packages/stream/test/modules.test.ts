import { EventEmitter, once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  defineModule,
  listModules,
  loadModule,
  openVirtualSink,
  resolveModule,
} from '@pipewire-ts/stream';
import { releases, waitFor } from '@pipewire-ts/testing';
import {
  connectForTest,
  daemonForTest,
  describeEachDaemon,
  folderForTest,
} from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { plugin, STEREO } from './helpers.js';

const ARGS = {
  gain: { type: 'number', min: 0, max: 2, default: 1 },
  count: { type: 'number', integer: true },
  on: { type: 'boolean' },
  mode: { type: 'string', values: ['sink', 'source'], default: 'sink' },
  label: { type: 'string' },
  layout: { type: 'positions' },
  props: { type: 'props' },
  rules: { type: 'json' },
};

const moduleOf = (load, args = ARGS) => defineModule({ name: 'probe', args, load });

const sinkModule = moduleOf(async ({ core, args, own, signal }) => {
  own(await openVirtualSink(core, { ...STEREO, name: args.label, signal }));
});

test.each([
  [{ load() {} }, /needs a name/],
  [{ name: 'a' }, /needs a load function/],
  [{ name: 'a', load() {}, args: { x: { type: 'float' } } }, /but x is 'float'/],
  [{ name: 'a', load() {}, args: { x: { type: 'number', max: 1, default: 2 } } }, /default of x/],
])('defineModule refuses %j', (definition, message) => {
  expect(() => defineModule(definition)).toThrow(
    expect.objectContaining({
      code: 'ERR_INVALID_PLUGIN',
      message: expect.stringMatching(message),
    }),
  );
});

test("a package names its modules in its package.json, and stock's prefix is optional", () => {
  const from = folderForTest();
  const root = join(from, 'node_modules/effects');
  mkdirSync(root, { recursive: true });
  const pipewire = { modules: { reverb: './reverb.js' }, factories: { hall: './hall.js' } };
  writeFileSync(join(root, 'package.json'), JSON.stringify({ name: 'effects', pipewire }));
  const url = new URL(`file://${root}/reverb.js`);
  expect(listModules({ from })).toEqual([{ name: 'reverb', package: 'effects', url }]);
  for (const name of ['reverb', 'libpipewire-module-reverb'])
    expect(resolveModule(name, { from })).toEqual(url);
  expect(() => resolveModule('hall', { from })).toThrow(
    /no installed package has the module 'hall'. There are: reverb/i,
  );
});

describeEachDaemon(
  'loadModule',
  (rig) => {
    async function argsOf(given, options) {
      let seen;
      const module = moduleOf(({ args }) => void (seen = args));
      await loadModule(await connectForTest(rig.daemon), module, given, options);
      return seen;
    }

    test('gives the same typed arguments for text, for typed values and for values in strings', async () => {
      const expected = {
        ...{ gain: 1, count: 3, on: true, mode: 'source', label: '7', layout: ['FL', 'FR'] },
        props: { a: '1', list: '[ FL FR ]' },
        rules: [{ a: null }],
      };
      const forms = [
        'count = 3 on = true mode = source label = 7 layout = [ FL, FR ] gain = null' +
          ' props = { a = 1 list = [ FL FR ] } rules = [ { a = null } ]',
        { ...expected, gain: undefined, props: { a: 1, list: ['FL', 'FR'], b: undefined } },
        {
          ...{ count: '3', on: '1', mode: 'source', label: '7', layout: 'stereo' },
          ...{ props: '{ a = 1 list = [ FL FR ] }', rules: '[ { a = null } ]' },
        },
      ];
      for (const form of forms) expect(await argsOf(form)).toEqual(expected);
      expect((await argsOf('layout = 5.0')).layout).toEqual(['FL', 'FR', 'FC', 'SL', 'SR']);
      expect(await argsOf('')).toEqual({ gain: 1, mode: 'sink' });
    });

    const circular = {};
    circular.self = circular;
    test.each([
      ['gain = 3', /argument gain of the module probe must be a number from 0 up to 2, but is 3/],
      ['gain = ""', /gain .* must be a number/],
      [{ gain: NaN }, /gain .* but is NaN/],
      ['count = 1.5', /count .* must be an integer/],
      ['on = yes', /on .* must be true or false/],
      ['mode = duplex', /mode .* must be one of sink, source/],
      ['label = [ a ]', /label .* must be text/],
      ['layout = [ FL XX ]', /layout .* "XX" is no layout or channel/],
      ['props = [ a ]', /props .* must be an object of properties/],
      [{ props: circular }, /props .* nesting deeper/],
      [{ rules: () => {} }, /rules .* cannot hold/],
      ['gian = 1', /no argument "gian". It takes: count, gain, /],
      ['constructor = 1', /no argument "constructor"/],
      ['{ gain = ', /arguments of the module probe are wrong: .* line 1/],
      [[1], /must be an object/],
      [null, /must be an object/],
    ])('refuses the arguments %o', async (given, message) => {
      await expect(argsOf(given)).rejects.toMatchObject({
        code: 'ERR_INVALID_ARGUMENT',
        message: expect.stringMatching(message),
      });
    });

    test("a custom argument is what its reader makes of the caller's own value", async () => {
      const core = await connectForTest(rig.daemon);
      const seen = [];
      const site = { type: 'custom', read: (given) => new URL('page', given).href };
      const module = moduleOf(({ args }) => void seen.push(args.site), { site });
      await loadModule(core, module, { site: new URL('file:///folder/') });
      expect(seen).toEqual(['file:///folder/page']);
      await expect(loadModule(core, module, 'site = 1')).rejects.toThrow(
        /site .* is wrong: Invalid URL/,
      );
    });

    test('asks for a required argument, and can pass over unknown ones', async () => {
      const core = await connectForTest(rig.daemon);
      const module = moduleOf(() => {}, { path: { type: 'string', required: true } });
      await expect(loadModule(core, module)).rejects.toThrow(/argument path .* is missing/);
      const unknown = [];
      await argsOf('a = 1 b = 2', { onUnknownArg: ({ message }) => unknown.push(message) });
      expect(unknown).toEqual([expect.stringContaining('"a"'), expect.stringContaining('"b"')]);
    });

    test.each([
      ['no-such-module', 'ERR_NOT_FOUND', /There are: .*loopback/],
      [
        plugin('counter'),
        'ERR_INVALID_PLUGIN',
        /must come from defineModule, but is a node plugin/,
      ],
      ['./missing.js', 'ERR_INVALID_PLUGIN', /Cannot load/],
      [{ name: 'bare', load() {} }, 'ERR_INVALID_PLUGIN', /no definition/],
      [null, 'ERR_INVALID_ARGUMENT', /A module must be a URL/],
    ])('refuses the module %s', async (module, code, message) => {
      await expect(loadModule(await connectForTest(rig.daemon), module)).rejects.toMatchObject({
        code,
        message: expect.stringMatching(message),
      });
    });

    test('has its nodes in the graph from loading until closing', async () => {
      const module = await loadModule(await connectForTest(rig.daemon), sinkModule, 'label = mine');
      expect(await rig.daemon.findNode('mine')).toBeDefined();
      await Promise.all([module.close(), module.close()]);
      expect(module.closed).toBe(true);
      await waitFor('the sink to go', async () => !(await rig.daemon.findNode('mine')));
    });

    test('ends with one error when another client destroys its node', async () => {
      const module = await loadModule(
        await connectForTest(rig.daemon),
        sinkModule,
        'label = doomed',
      );
      const events = [];
      module.on('error', ({ code }) => events.push(code)).on('close', () => events.push('close'));
      await rig.daemon.run('pw-cli', 'destroy', String((await rig.daemon.findNode('doomed')).id));
      await expect.poll(() => events).toEqual(['ERR_DESTROYED', 'close']);
    });

    test('closes its parts, the last first, when load throws or its core closes', async () => {
      const closed = [];
      const ownTwo = ({ own }) =>
        ['a', 'b'].forEach((name) => own({ close: () => closed.push(name) }));
      const core = await connectForTest(rig.daemon);
      const failing = moduleOf((host) => {
        ownTwo(host);
        throw new RangeError('no luck');
      });
      await expect(loadModule(core, failing)).rejects.toThrow(RangeError);
      expect(closed.splice(0)).toEqual(['b', 'a']);
      const module = await loadModule(core, moduleOf(ownTwo));
      await core.close();
      expect([module.closed, closed]).toEqual([true, ['b', 'a']]);
    });

    test('gives up on a load that hangs, and closes what that opens later', async () => {
      let host;
      const stuck = moduleOf((given) => ((host = given), new Promise(() => {})));
      const core = await connectForTest(rig.daemon);
      await expect(loadModule(core, stuck, {}, { timeout: 50 })).rejects.toThrow(
        /module probe to load/,
      );
      let closed = false;
      expect(() => host.own({ close: () => (closed = true) })).toThrow(/Timed out/);
      expect([closed, host.signal.aborted]).toEqual([true, true]);

      const pending = loadModule(core, stuck, {}, { timeout: Infinity });
      await new Promise(setImmediate);
      void core.close();
      await expect(pending).rejects.toMatchObject({ code: 'ERR_CLOSED' });
    });

    test("keeps a part's error from loading until its owner can listen", async () => {
      const part = Object.assign(new EventEmitter(), { close() {} });
      const early = moduleOf(({ own }) => void own(part).emit('error', new Error('early')));
      const module = await loadModule(await connectForTest(rig.daemon), early);
      expect((await once(module, 'error'))[0].message).toBe('early');
      expect(module.closed).toBe(false);
    });

    test('runs on the daemon that remote.name names', async () => {
      const other = await daemonForTest(rig.release);
      const args = { label: 'far', 'remote.name': other.remote };
      const module = await loadModule(await connectForTest(rig.daemon), sinkModule, args);
      expect(await other.findNode('far')).toBeDefined();
      expect(await rig.daemon.findNode('far')).toBeUndefined();
      await module.close();
    });
  },
  releases.slice(-1),
);
