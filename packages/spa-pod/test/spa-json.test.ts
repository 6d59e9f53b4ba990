import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Child, releases } from '@pipewire-ts/testing';
import { describeEachRelease } from '@pipewire-ts/testing/suites';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseSpaJson, SpaJsonError, spaJsonMembers, stringifySpaJson } from '../src/index.js';

const TEXT = '# comment\na.b = { name "é\\n\\u00e9" list: [ 1, -2.5 true null x/y 007 ] }\n';
const VALUE = { 'a.b': { name: 'é\né', list: [1, -2.5, true, null, 'x/y', '007'] } };

test.each([
  ['text', TEXT],
  ['a byte-order mark', Buffer.from(`\ufeff${TEXT}`)],
  ['CRLF', TEXT.replaceAll('\n', '\r\n')],
  ['UTF-16LE', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16()],
  ['UTF-16 without a mark', Buffer.from(TEXT, 'utf16le')],
])('reads %s', (_, source) => {
  expect(parseSpaJson(source)).toEqual(VALUE);
});

test("an object's members are as the text has them, and follow later changes", () => {
  const value = parseSpaJson('b = 1.0, 2 = 2, a = x, a = 1e3 # comment');
  expect(value).toStrictEqual({ 2: 2, b: 1, a: 1000 });
  expect(spaJsonMembers(value)).toEqual([
    { key: 'b', value: 1, numberText: '1.0' },
    { key: '2', value: 2 },
    { key: 'a', value: 'x' },
    { key: 'a', value: 1000, numberText: '1e3' },
  ]);
  delete value.a;
  Object.assign(value, { b: 5, c: 6 });
  expect(spaJsonMembers(value)).toEqual([
    { key: 'b', value: 5 },
    { key: '2', value: 2 },
    { key: 'c', value: 6 },
  ]);
});

test('__proto__ is plain data', () => {
  const value = parseSpaJson('__proto__ = { polluted = true }');
  expect([Object.keys(value), value.polluted]).toEqual([['__proto__'], undefined]);
});

test.each([
  ['a = {\r\n  b = ]', 'Expected a value at line 2, column 7'],
  ['a = [ 1', 'Expected ] at line 1, column 8'],
  ['a = "x\n"', 'closing quote at line 1, column 7'],
  ['a = "\\q"', 'Unknown escape at line 1, column 6'],
  ['a = café', 'needs quotes at line 1, column 8'],
  [Buffer.from('a = "café"', 'latin1'), 'neither UTF-8 nor UTF-16 at line 1, column 9'],
  ['['.repeat(1e6), 'deeper than 512 at line 1, column 513'],
])('says where error %# is', (source, message) => {
  expect(() => parseSpaJson(source)).toThrow(message);
});

test('reads what it writes, and plain JSON', () => {
  for (const [i, sample] of fc
    .sample(fc.jsonValue({ stringUnit: 'binary' }), { seed: 5, numRuns: 1000 })
    .entries()) {
    const value = JSON.parse(JSON.stringify(sample));
    expect(parseSpaJson(Buffer.from(stringifySpaJson(value, { indent: i % 3 })))).toEqual(value);
    expect(parseSpaJson(JSON.stringify(value))).toEqual(value);
  }
});

test('cut or mutated text is read or refused with a SpaJsonError', () => {
  const errors = [...TEXT].flatMap((_, at) =>
    [
      TEXT.slice(0, at),
      ...[...'{}[]"\\=#\0'].map((char) => TEXT.slice(0, at) + char + TEXT.slice(at + 1)),
    ].flatMap((text) => {
      try {
        parseSpaJson(text);
        return [];
      } catch (error) {
        return [error.constructor];
      }
    }),
  );
  expect(new Set(errors)).toEqual(new Set([SpaJsonError]));
});

describeEachRelease("Debian's configuration", (release) => {
  test('reads as spa-json-dump reads it', async () => {
    const files = ['pipewire', 'wireplumber']
      .map((name) => join(release.root, 'usr/share', name))
      .flatMap((folder) =>
        readdirSync(folder, { recursive: true }).map((file) => join(folder, file)),
      )
      .filter((file) => file.endsWith('.conf'));
    expect(files.length).toBeGreaterThanOrEqual(10);
    for (const file of files) {
      const { code, stdout, stderr } = await new Child(
        ...releases.at(-1).command('spa-json-dump', [file]),
      ).done;
      // It has nothing to print for a file of comments.
      const expected = code !== 0 && stderr.includes('not a valid file') ? {} : JSON.parse(stdout);
      expect(parseSpaJson(readFileSync(file)), file).toEqual(expected);
    }
  });
});
