import { expect, test } from 'vitest';
import { onFirstUse } from '../src/first-use.js';

function deferredEcho() {
  const counts = { loads: 0 };
  const load = async () => (counts.loads++, { echo: async (...args) => args });
  return { counts, echo: onFirstUse(load, 'echo') };
}

test('a module loads at the first call, and only then', async () => {
  const { counts, echo } = deferredEcho();
  expect([counts.loads, echo.name]).toEqual([0, 'echo']);
  expect([await echo(1, null), await echo('two')]).toEqual([[1, null], ['two']]);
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
