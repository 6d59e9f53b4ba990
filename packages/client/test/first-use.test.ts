import { expect, test } from 'vitest';
import { onFirstUse } from '../src/first-use.js';

function deferredEcho(options) {
  const counts = { loads: 0 };
  const load = async () => (counts.loads++, { echo: async (...args) => args });
  return { counts, echo: onFirstUse(load, 'echo', options) };
}

test('a module loads at the first call, and only then', async () => {
  const { counts, echo } = deferredEcho();
  expect([counts.loads, echo.name]).toEqual([0, 'echo']);
  expect(await Promise.all([echo(1, null), echo('two')])).toEqual([[1, null], ['two']]);
  expect(await echo()).toEqual([]);
  expect(counts.loads).toBe(1);
});

test('options count as they were at the call, though the module loads later', async () => {
  const { echo } = deferredEcho();
  const options = { args: { gains: [0] } };
  options.args.all = options;
  const calls = [1, 2].map((gain) => ((options.args.gains[0] = gain), echo(options)));
  const given = (await Promise.all(calls)).flat();
  expect(given.map(({ args }) => args.gains)).toEqual([[1], [2]]);
  expect(given[0].args.all).toBe(given[0]);
});

test('instances and objects with methods arrive as themselves', async () => {
  const kept = [new URL('file:///gain.js'), new SharedArrayBuffer(4), { attach() {} }];
  const [{ members }] = await deferredEcho().echo({ members: kept });
  for (const [index, member] of kept.entries()) expect(members[index]).toBe(member);
});

test("with `sharesArgs`, the options are copied and their members are the caller's", async () => {
  const options = { name: 'first', args: { log: [] } };
  const call = deferredEcho({ sharesArgs: true }).echo(options);
  options.name = 'second';
  const [{ name, args }] = await call;
  expect(name).toBe('first');
  expect(args).toBe(options.args);
});

test('a failed load is an error of ours, and the next call tries again', async () => {
  const cause = new Error('No such file');
  const loads = [() => Promise.reject(cause), async () => ({ one: async () => 1 })];
  const one = onFirstUse(() => loads.shift()(), 'one');
  const message = expect.stringContaining('for one: No such file');
  await expect(one()).rejects.toMatchObject({ code: 'ERR_MISSING_LIBRARY', message, cause });
  expect(await one()).toBe(1);
});
