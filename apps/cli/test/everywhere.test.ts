import { Child } from '@pipewire-ts/testing';
import { expect, test } from 'vitest';
import manifest from '../package.json';
import { PWTS } from './graph-fixtures.js';

const pwts = (...args) => new Child(process.execPath, [PWTS, ...args], { NODE_DEBUG: 'esm' });

test('each subcommand has help with examples, which loads nothing of the SDK', async () => {
  const list = (await pwts('--help').output()).split('Commands:')[1];
  const names = list.match(/(?<=^ {2})(?!help)[a-z\d]+/gm);
  expect(names).toEqual(expect.arrayContaining(['play', 'dump', 'cli', 'run']));
  for (const name of names) {
    const child = pwts(name, '--help');
    expect(await child.output()).toMatch(new RegExp(`--version[^]*Examples:[^]*pwts ${name}`));
    expect(child.stderr).toContain('node_modules/commander/');
    expect(child.stderr).not.toMatch(/packages\/[\w-]+\/dist\//);
  }
});

test('--version is that of the package, after a subcommand too', async () => {
  for (const args of [['--version'], ['link', '--version']])
    expect(await pwts(...args).output()).toBe(`${manifest.version}\n`);
});
