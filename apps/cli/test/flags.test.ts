import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Child, releases } from '@pipewire-ts/testing';
import { describeEachRelease } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { catOptions } from '../src/media/stream-options.js';
import { parseProps } from '../src/props.js';

const COUNTERPARTS = [
  ...['play', 'record', 'midiplay', 'midirecord', 'cat', 'loopback', 'mididump', 'dump', 'cli'],
  ...['link', 'metadata', 'mon', 'dot', 'top', 'profiler', 'daemon', 'config', 'container'],
  ...['sysex', 'midi2play', 'midi2record'],
];

const toolOf = (name) => (name === 'daemon' ? 'pipewire' : `pw-${name}`);
const commandOf = async (name) => (await import(`../src/commands/${name}.ts`)).default;

/** The flags that a help text lists, as [short, long]. */
const flagsIn = (help) =>
  [...help.matchAll(/^ +(?:(-\w),? +)?(--[\w-]+)/gm)].map(([, short, long]) => [short, long]);

/** What a subcommand makes of the words: the flags that it reads with their values, and the rest. */
async function read(name, ...words) {
  const command = (await commandOf(name)).exitOverride().configureOutput({ outputError() {} });
  const flags = [];
  command.emit = (event, ...value) => flags.push([event.replace('option:', '--'), ...value]);
  const { operands, unknown } = command.parseOptions(words);
  return [...flags.flat(), ...unknown, '|', ...operands];
}

describeEachRelease('the flags of the stock tools', (release) => {
  const has = (name) => existsSync(join(release.root, 'usr/bin', toolOf(name)));
  const names = release === releases.at(-1) ? COUNTERPARTS : COUNTERPARTS.filter(has);
  async function flagsOf(tool) {
    const { stdout, stderr } = await new Child(...release.command(tool, ['--help']), {}).done;
    return flagsIn(stdout + stderr);
  }

  test.each(names)('are all in the help of %s', async (name) => {
    const stock = await flagsOf(toolOf(name));
    const ours = flagsIn((await commandOf(name)).helpInformation());
    const lacking = stock.filter(
      ([short, long]) => !ours.some((own) => own[1] === long && (!short || own[0] === short)),
    );
    expect(stock.length).toBeGreaterThan(2);
    expect(lacking).toEqual([]);

    if (release !== releases.at(-1)) return;
    // The tools that are pw-cat under another name take its modes too, but do not list them.
    const isCat = stock.some(([, long]) => long === '--media-role');
    const longs = (isCat ? await flagsOf('pw-cat') : stock).map(([, long]) => long);
    for (const long of longs)
      for (let end = '--x'.length; end < long.length; end++) {
        const start = long.slice(0, end);
        if (longs.filter((other) => other.startsWith(start)).length > 1) continue;
        // If this is ambiguous, name our flag among the subcommand's `ownFlags`.
        expect((await read(name, start, '1'))[0], start).toBe(long);
      }
  });
});

test.each([
  ['play --vol 0.5 a', '--volume 0.5 | a'],
  ['play a --vol=0.5', '--volume 0.5 | a'],
  ['play --channels 1 --list-t', '--channels 1 --list-targets |'],
  ['play --tar --vol -vP --vol -- --vol', '--target --vol --verbose --properties --vol | --vol'],
  ['play -vPa=b --prop=--a=b -', '--verbose --properties a=b --properties --a=b | -'],
  ['loopback --capture a --capture-p b', '--capture a --capture-props b |'],
  ['dot --s --sv -9', '--smart --svg --90 |'],
  ['cli --mon permissions 5 -1 --mon', '--monitor | permissions 5 -1 --mon'],
  ['dump --col Node', '--color auto | Node'],
  ['dump -mC Node', '--monitor --color auto | Node'],
  ['dump -C never -Calways --col=never', '--color never --color always --color never |'],
  ['mon -Cap', '--color auto --hide-params --print-separator |'],
  ['link -V --bogus', '--version --bogus |'],
  ['top -n -1', '--iterations -1 |'],
])('pwts %s is read as %s', async (line, meaning) =>
  expect((await read(...line.split(' '))).join(' ')).toBe(meaning),
);

test('an ambiguous abbreviation names what it can be', () =>
  expect(read('link', '--li=1')).rejects.toThrow(
    "option '--li' is ambiguous: it can be --linger, --links",
  ));

test.each([
  '{ a = b c = [ 1 2 ] }',
  '{"a": "b", "c": [1, 2]}',
  'a=b c=[1,2]',
  'a=b,c=[1,2]',
  '[a=b c=[1,2]]',
  ' [ a = b, c = [ 1 2 ] ]\n',
  '[ { a = b c = [ 1 2 ] } ]',
])('the properties %j are read', (text) =>
  expect(parseProps('-P', text)).toEqual({ a: 'b', c: '[1,2]' }),
);

test('later properties win, and null removes one', () =>
  expect(parseProps('-P', ['a=1 b=2', '[]', 'b=3 c=null'], { c: 'x', d: 'y' })).toEqual({
    a: '1',
    b: '3',
    d: 'y',
  }));

test("null in a stream's properties is text", () =>
  expect(catOptions('play', 'a.wav', { properties: ['media.name=null'] }).props).toMatchObject({
    'media.name': 'null',
  }));

test.each([
  ['[ FL FR ]', "-P must be like '{ key = value }'"],
  ['word', "-P must be like '{ key = value }'"],
  ['[a=b c]', '-P: Expected a value at line 1, column 7'],
  ['{a=b} {c=d}', '-P: Expected the end'],
  ["a='b c'", 'there is a single quote at line 1, column 3'],
])('the properties %j are refused', (text, message) =>
  expect(() => parseProps('-P', text)).toThrow(message),
);
