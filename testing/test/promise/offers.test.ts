// Shows that the check of a release's offers fails when it should, on a made-up project.
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readBaseline, readBaselines } from '../../../scripts/release/promise/baselines.js';
import { lostOffers } from '../../../scripts/release/promise/offers.js';
import { recordBaseline } from '../../../scripts/release/promise/record.js';
import { baselineOf, checkoutOf, exportsFor } from './checkout.js';

function project({ modules, values, bin, factories, source, play, verbs }) {
  const manifest = { name: '@pipewire-ts/a', type: 'module', exports: exportsFor(modules) };
  return {
    'packages/a/package.json': { ...manifest, bin, pipewire: { factories } },
    'packages/a/src/index.ts': source,
    ...Object.fromEntries(
      modules.flatMap((name) => [
        [`packages/a/dist/${name}.d.ts`, 'export {};'],
        [`packages/a/dist/${name}.js`, name === 'index' ? `export let ${values};` : ''],
      ]),
    ),
    'apps/cli/bin/pwts.js': `import { Command, Option } from 'commander';
      const program = new Command();
      program.command('cli').option('--remote <name>').argument('[verb]')
        .action(() => console.log(${JSON.stringify(verbs.map((verb) => `\t${verb}`).join('\n'))}));
      const oneOf = (flags, ...choices) => new Option(flags).choices(choices);
      ${play};
      await program.parseAsync();`,
  };
}

const released = {
  modules: ['index', 'extra', 'internal'],
  values: 'open, close',
  bin: { tool: 'dist/index.js' },
  factories: { 'a.sink': './dist/index.js', 'a.source': './dist/extra.js' },
  source: `throw new PipeWireError('ERR_KEPT', ''); const causes = { EBUSY: ['ERR_LOST', 'is busy'] };`,
  play: `program.command('stop'); program.command('play').argument('[file]')
    .option('-v, --verbose').option('--raw').option('--loop').option('--rate <hz>').option('--name <name>')
    .option('-x').option('--color [when]').addOption(oneOf('--form <form>', 'midi', 'ump'))`,
  verbs: ['info | i\tDescribe. [object]', 'destroy | d\tRemove. <object>', 'quit | q\tEnd.'],
};

test('each offer that is gone or narrower is named', async () => {
  const today = project({
    modules: ['index'],
    values: 'open',
    factories: released.factories,
    source: `throw new PipeWireError('ERR_KEPT', ''); // ERR_LOST
      type Code = 'ERR_LOST'; const codes = ['ERR_KEPT', 'ERR_LOST']; if (code === 'ERR_LOST');`,
    play: `program.command('play').argument('<file>').requiredOption('--target <node>')
      .option('--verbose').option('--loop <times>').option('--rate').addOption(oneOf('--name <name>', 'a'))
      .option('-x, --extra <count>').option('--color <when>').addOption(oneOf('--form <form>', 'midi'))`,
    verbs: ['info | i\tDescribe. <object>', 'destroy | rm\tRemove. <object>'],
  });
  expect(await lostOffers(await baselineOf(project(released)), checkoutOf(today))).toEqual([
    '@pipewire-ts/a exports close',
    '@pipewire-ts/a has a.source among its factories',
    '@pipewire-ts/a installs tool',
    '@pipewire-ts/a/extra can be imported',
    'an error can have the code ERR_LOST',
    'pwts cli d means destroy',
    'pwts cli info takes arguments: 0',
    'pwts cli q means quit',
    'pwts cli quit takes arguments: 0',
    'pwts play --color can do without its value',
    'pwts play --form "ump"',
    'pwts play --loop takes no value',
    'pwts play --name VALUE',
    'pwts play --rate VALUE',
    'pwts play --raw takes no value',
    'pwts play -v means --verbose',
    'pwts play -x takes no value',
    'pwts play needs no flag',
    'pwts play takes arguments: 0',
    'pwts stop needs no flag',
    'pwts stop takes arguments: 0',
  ]);
});

test('offers may be added and widened, and an internal entry may go', async () => {
  const today = project({
    ...released,
    modules: ['index', 'extra', 'more'],
    values: 'open, close, reopen',
    play: `program.command('halt').alias('stop'); program.command('play').argument('[files...]')
      .option('-v, --verbose').option('-a, --raw').option('--loop').option('--rate [hz]').option('--name <name>')
      .option('-x, --extra').option('--color [when]').option('--form <form>').option('--quiet')`,
    verbs: [...released.verbs.slice(0, 2), 'quit | q\tEnd. [code]'],
  });
  expect(await lostOffers(await baselineOf(project(released)), checkoutOf(today))).toEqual([]);
});

test('a record that is missing, whole or in part, is an error with a remedy, and none is overwritten', async () => {
  const root = checkoutOf(project(released));
  const remedy = /lacks .*git restore api\/released.*npm run api:keep/;
  expect(() => readBaselines(join(root, 'absent'))).toThrow(remedy);

  await recordBaseline(root, join(root, 'first'));
  await expect(recordBaseline(root, join(root, 'first'))).rejects.toThrow('never changes');
  rmSync(join(root, 'first/examples'), { recursive: true });
  expect(() => readBaseline(root, 'first')).toThrow(remedy);
});
