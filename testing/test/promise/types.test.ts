// Shows that the check of a release's types fails when it should, and only then.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { typeBreaks } from '../../../scripts/release/promise/types.js';
import { baselineOf, checkoutOf, exportsFor } from './checkout.js';
import { BREAKS, GAINS } from './type-cases.js';

const IMPORTS = `import { EventEmitter } from 'node:events';
  import { Session } from './internal.js';`;

/** A package with one entry for each case. `side` is `$1` for the old texts, and `$2` for the new. */
function project(cases, side) {
  const names = cases.map((_, index) => `case${index}`);
  const files = cases.flatMap(([, text], index) => {
    const declarations = text.replace(/«(.*?)→(.*?)»/g, side);
    const values = new Set(declarations.match(/\b(f|Value\w*)\b/g));
    return [
      [`packages/a/dist/${names[index]}.d.ts`, IMPORTS + declarations],
      [
        `packages/a/dist/${names[index]}.js`,
        [...values].map((name) => `export let ${name};`).join(''),
      ],
    ];
  });
  return {
    'packages/a/package.json': {
      name: '@pipewire-ts/a',
      type: 'module',
      exports: exportsFor([...names, 'internal']),
    },
    'packages/a/src/index.ts': '',
    'packages/a/dist/internal.d.ts': `export class Session { ${side === '$1' ? 'id: 1;' : ''} }`,
    ...Object.fromEntries(files),
  };
}

const cases = [...BREAKS, ...GAINS];
let baseline, today;
beforeAll(async () => {
  baseline = await baselineOf(project(cases, '$1'));
  today = checkoutOf(project(cases, '$2'));
});

function faultsOf(...titles) {
  const specifiers = titles.map((title) => `case${cases.findIndex(([name]) => name === title)}`);
  const entries = Object.entries(baseline.entries).filter(([specifier]) =>
    ['internal', ...specifiers].includes(specifier.split('/').at(-1)),
  );
  return typeBreaks({ ...baseline, entries: Object.fromEntries(entries) }, today);
}

test.each(BREAKS)('%s is a break', (title, _, fault) => {
  expect(faultsOf(title)).toContainEqual(expect.stringContaining(fault));
});

test.each(GAINS)('%s is no break', (title) => {
  expect(faultsOf(title)).toEqual([]);
});

test('a record that has lost a file fails, although its types would then be any', async () => {
  const damaged = await baselineOf(project(GAINS.slice(-1), '$1'));
  rmSync(join(damaged.types, 'a/internal.d.ts'));
  expect(typeBreaks(damaged, today)).toContainEqual(expect.stringContaining('Cannot find module'));
});
