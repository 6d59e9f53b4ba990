import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readConfig, readConfigFiles } from '@pipewire-ts/client';
import { configureStreamProps } from '@pipewire-ts/client/internal';
import { describeEachRelease, folderForTest } from '@pipewire-ts/testing/suites';
import { afterEach, expect, test, vi } from 'vitest';

afterEach(() => void (vi.unstubAllEnvs(), vi.restoreAllMocks()));

const BODY = 'stream.properties = { a = 1 }';

function clientConfWith(text) {
  const folder = folderForTest();
  vi.stubEnv('PIPEWIRE_CONFIG_DIR', folder);
  writeFileSync(join(folder, 'client.conf'), text);
  return join(folder, 'client.conf');
}

async function openStream() {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  const props = await configureStreamProps({});
  return { props, warnings: warn.mock.calls.map(([message]) => message) };
}

test.each([
  [`// my settings\n{ ${BODY} }`, 'comments begin with #, but there is // at line 1'],
  [`// my settings\n${BODY}`, 'comments begin with #, but there is // at line 1'],
  [`//settings`, 'comments begin with #, but there is // at line 1'],
  [`${BODY}\r\n\r\n/* more */`, 'comments begin with #, but there is /* at line 3'],
  [`-- lua\n${BODY}`, 'comments begin with #, but there is -- at line 1'],
  [`; ini\n${BODY}`, 'there is a semicolon at line 1'],
  ['stream.properties = {\n a = 1; }', 'there is a semicolon at line 2'],
  ['stream.rules = [\n //{ }\n]', 'there is // at line 2'],
  ['stream.properties = {\n a = 1// one two\n}', 'there is // at line 2'],
  ['stream.properties = {\n a = 1 // one\n}', 'there is // at line 2'],
  [`'stream.properties' = { a = 1 }`, 'there is a single quote at line 1'],
  [`My own settings\n{ ${BODY} }`, '"My" at line 1 counts for nothing, as it is in no section'],
  [`context.properties = {\n${BODY} }`, 'stream.properties at line 2 counts for nothing'],
  ['\nsteram.properties = { a = 1 }', 'line 2 counts for nothing. Did you mean stream.properties?'],
  ['Context_Modules = [ ]', 'Did you mean context.modules?'],
  ['stream.props = { a = 1 }', '"stream.props" at line 1 counts for nothing. The sections are'],
  [`${BODY}\n${BODY}`, 'at line 1 counts for nothing, as line 2 has it again'],
])('%j is named to a stream and by readConfig', async (text, cause) => {
  const path = clientConfWith(text);
  const told = [];
  await readConfig(path, { onWarning: (warning) => told.push(warning) }).catch((error) =>
    told.push(error),
  );
  expect(told[0].code).toBe('ERR_INVALID_CONFIG');
  for (const message of [told[0].message, (await openStream()).warnings[0]]) {
    expect(message).toContain(path);
    expect(message).toContain(cause);
  }
});

test('a file whose // comment hides nothing still counts, and is named once', async () => {
  clientConfWith(`// comment\n${BODY}`);
  expect(await openStream()).toEqual({ props: { a: '1' }, warnings: [expect.any(String)] });
  vi.restoreAllMocks();
  expect((await openStream()).warnings).toEqual([]);
});

test.each([
  `\ufeff${BODY}`,
  Buffer.from(BODY, 'utf16le'),
  `# // ; '\n${BODY} mine = { path = //host/* text = "// a;" list = [ -- -v ] }`,
  `${BODY} mine = { folder = a/b// shares = [ //host/a /*/b ] }`,
  `${BODY} stream.rules = [ { matches = [ { b = 1 } ] actions = { } } ]`,
])('%j counts, with no warning', async (text) => {
  clientConfWith(text);
  expect(await openStream()).toEqual({ props: { a: '1' }, warnings: [] });
});

test('a stream warns of a rule and of variables that count for nothing', async () => {
  clientConfWith('stream.rules = [ { matches = [ { a = null } ] update-props = { a = 1 } } ]');
  vi.stubEnv('PIPEWIRE_CONFIG_NAME', 'absent.conf');
  vi.stubEnv('PIPEWIRE_PROPS', 'word');
  expect((await openStream()).warnings).toEqual(
    [/no file absent\.conf/, /stream\.rules must be like/, /PIPEWIRE_PROPS/].map((pattern) =>
      expect.stringMatching(pattern),
    ),
  );
});

describeEachRelease('the stock configurations', (release) =>
  test('give no warning', async () => {
    const folder = join(release.root, 'usr/share/pipewire');
    const names = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.conf'));
    const onWarning = vi.fn();
    for (const name of names) await readConfigFiles(join(folder, name), { onWarning });
    expect([names.length > 5, onWarning.mock.calls]).toEqual([true, []]);
    vi.stubEnv('PIPEWIRE_CONFIG_DIR', folder);
    expect((await openStream()).warnings).toEqual([]);
  }),
);
