import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { connect } from '@pipewire-ts/client';
import { configureStreamProps } from '@pipewire-ts/client/internal';
import { openPlayback } from '@pipewire-ts/stream';
import { releases } from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { afterEach, expect, test, vi } from 'vitest';
import { startPlayer } from './fixtures.js';

afterEach(() => void vi.unstubAllEnvs());

function write(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

const rule = (name, match) =>
  `{ matches = [ ${match} ] actions = { update-props = { test.${name} = yes } } }`;
const RULES = [
  rule('equal', '{ test.first = b }'),
  rule('either', '{ test.first = x } { test.number = 5 }'),
  rule('both', '{ test.first = b test.number = 6 }'),
  rule('regex', '{ node.name = "~^[[:alpha:]]+s$" }'),
  rule('not', '{ test.first = "!b" }'),
  rule('not-regex', '{ test.first = "!~^x" }'),
  rule('absent', '{ test.none = null }'),
  rule('present', '{ test.first = "!null" }'),
  rule('quoted-null', '{ test.none = "null" }'),
  rule('empty', '{ }'),
];

describeEachDaemon(
  'client configuration',
  (rig) => {
    test('gives a stream the properties that it gives pw-play', async () => {
      const { daemon } = rig;
      await daemon.addSink('chosen', ['FL', 'FR']);
      const dropIns = join(daemon.env.PIPEWIRE_CONFIG_DIR, 'client.conf.d');
      write(
        join(dropIns, '10-a.conf'),
        'stream.properties = { test.first = a test.number = 5 test.env = file }',
      );
      write(
        join(dropIns, '20-b.conf'),
        `stream.properties = { test.first = b } stream.rules = [ ${RULES.join(' ')} ]`,
      );
      write(join(dropIns, '30-c.txt'), 'stream.properties = { test.first = c }');
      Object.assign(daemon.env, {
        PIPEWIRE_PROPS: '{ test.env = "a b" }',
        PIPEWIRE_LATENCY: '2048/48000',
        PIPEWIRE_NODE: 'chosen',
      });
      for (const [name, value] of Object.entries(daemon.env)) vi.stubEnv(name, value);

      await startPlayer(daemon, 'theirs');
      await openPlayback(await connectForTest(daemon), {
        rate: 48000,
        channels: 2,
        format: 'S16',
        name: 'ours',
        latency: 0.1,
      });
      await daemon.waitForLinks('theirs', 2);
      const configured = async (name) =>
        Object.fromEntries(
          Object.entries((await daemon.findNode(name)).info.props).filter(([key]) =>
            /^(test\.|node.latency|target.object)/.test(key),
          ),
        );
      expect(await configured('ours')).toEqual(await configured('theirs'));
      expect(await configured('ours')).toMatchObject({
        'test.regex': 'yes',
        'test.env': 'a b',
        'node.latency': '2048/48000',
      });
      await daemon.waitForLinks('chosen', 4);
    });

    test("follows the name, the prefix and the user's folder, and warns of a broken file", async () => {
      const home = join(rig.daemon.folder, 'home');
      write(
        join(home, 'pipewire/p/mine.conf'),
        Buffer.from('\ufeffstream.properties = { a = 1 }\r\n', 'utf16le'),
      );
      write(join(home, 'pipewire/p/mine.conf.d/1.conf'), 'stream.properties = {');
      write(
        join(home, 'pipewire/p/mine.conf.d/2.conf'),
        'stream.properties = { b = [ FL FR ] gone = null }',
      );
      for (const [name, value] of Object.entries({
        XDG_CONFIG_HOME: home,
        PIPEWIRE_CONFIG_PREFIX: 'p',
        PIPEWIRE_CONFIG_NAME: 'mine.conf',
      }))
        vi.stubEnv(name, value);
      const warn = vi.spyOn(process, 'emitWarning').mockImplementationOnce(() => {});
      expect(await configureStreamProps({ gone: 'x' })).toEqual({ a: '1', b: '[ FL FR ]' });
      expect(warn.mock.calls[0][0]).toMatch(/1\.conf: Expected } at line 1/);
    });

    test('finds sockets as libpipewire does', async () => {
      vi.stubEnv('PIPEWIRE_RUNTIME_DIR', rig.daemon.folder);
      vi.stubEnv('PIPEWIRE_REMOTE', '[ pwts-absent pipewire-0 ]');
      const socketOf = async (props) =>
        (await connectForTest(rig.daemon, { remote: undefined, props })).client.info.props[
          'pipewire.sec.socket'
        ];
      expect(await socketOf({ 'remote.name': 'outranked' })).toBe('pipewire-0');
      expect(await socketOf({ 'remote.intention': 'manager' })).toBe('pipewire-0-manager');
      await expect(connect({ fd: 99999 })).rejects.toThrow('fd must be an open socket');
    });
  },
  releases.slice(1),
);
