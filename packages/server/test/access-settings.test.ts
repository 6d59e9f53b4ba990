// What a configuration or a client says about access is honoured or refused, as on the stock daemon.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startServer } from '@pipewire-ts/server';
import { releases, startPulse, waitFor } from '@pipewire-ts/testing';
import { daemonForTest, describeEachRelease } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';
import { clientOf, configOf, NEWEST, serverForTest } from './fixtures.js';
import { RawClient, refusalOf, RESTRICTED } from './raw-client.js';

const accessOf = ({ props }) => props['pipewire.access'];

/** Connects, and gives the access that a client with all rights then sees, and how many objects it sees itself. */
async function visit(manager, socket, props = {}) {
  const name = `visitor ${Math.random()}`;
  const client = await RawClient.connect(
    socket,
    { 'application.name': name, ...props },
    { wait: false },
  );
  const global = await waitFor('the visitor', () =>
    [...manager.registry.globals.values()].find((each) => each.props['application.name'] === name),
  );
  const { info } = await manager.registry.bind(global.id, 'Client');
  if (accessOf(info) === 'unrestricted') await client.sync();
  await manager.sync();
  return `${accessOf(info)}, sees ${client.globals.size > 0 ? 'objects' : 'nothing'}`;
}

const SOCKETS = `module.protocol-native.args = { sockets = [
  { name = pipewire-0 } { name = pipewire-0-manager } { name = other }
  { name = marked props = { pipewire.access = special } } ] }`;
const table = (entries) =>
  `module.access.args = { access.socket = { pipewire-0 = unrestricted pipewire-0-manager = unrestricted ${entries} } }`;

describeEachRelease(
  'access',
  (release) => {
    test.each([
      ['by default', '', {}, 'unrestricted, sees objects'],
      [
        'that asks for less',
        '',
        { 'pipewire.client.access': 'restricted' },
        'restricted, sees nothing',
      ],
      [
        'that asks to be allowed',
        '',
        { 'pipewire.client.access': 'allowed' },
        'unrestricted, sees objects',
      ],
      ['of a socket that is left out', table(''), {}, 'default, sees nothing'],
      ['of a socket with another access', table('other = flatpak'), {}, 'flatpak, sees nothing'],
      [
        'that asks for more than its socket has',
        table('other = restricted'),
        { 'pipewire.client.access': 'unrestricted' },
        'restricted, sees nothing',
      ],
    ])('of a client %s', async (_, config, props, expected) => {
      const daemon = await daemonForTest(release, {
        lockstep: false,
        config: `${SOCKETS}\n${config}`,
      });
      await daemon.wireplumber.stop();
      const manager = await clientOf(daemon.remote);
      expect(await visit(manager, join(daemon.folder, 'other'), props)).toBe(expected);
      expect(await visit(manager, join(daemon.folder, 'marked'))).toBe('special, sees nothing');
    });

    test('keeps the clients of a restricted socket of pipewire-pulse from muting the sink', async () => {
      const daemon = await daemonForTest(release, { lockstep: false });
      const address = `unix:${join(daemon.folder, 'guests')}`;
      const folder = join(daemon.env.PIPEWIRE_CONFIG_DIR, 'pipewire-pulse.conf.d');
      mkdirSync(folder, { recursive: true });
      writeFileSync(
        join(folder, 'guests.conf'),
        `pulse.properties = { server.address = [ "unix:native" { address = "${address}" client.access = restricted } ] }`,
      );
      await startPulse(daemon);
      const mute = (...server) =>
        daemon.spawn('pactl', ...server, 'set-sink-mute', 'speakers', '1').done;
      expect((await mute('-s', address)).stderr).toContain('Access denied');
      expect(await daemon.run('pactl', '-s', address, 'get-sink-mute', 'speakers')).toBe(
        'Mute: no\n',
      );
      expect((await mute()).code).toBe(0);
    });
  },
  [releases.at(-1), NEWEST],
);

const access = (args) =>
  `context.modules = [ { name = libpipewire-module-access args = ${args} } ]`;
const socket = (keys) =>
  `module.protocol-native.args = { sockets = [ { name = "FOLDER/guests" ${keys} } ] }`;
const filesOf = (text) => configOf((folder) => text.replaceAll('FOLDER', folder));

test('without the legacy mode, only the manager’s socket is unrestricted', async () => {
  // The rig could not start with this setting, as it waits on the ordinary socket.
  const stock = await daemonForTest(releases.at(-1), { lockstep: false });
  await stock.wireplumber.stop();
  await stock.pipewire.stop();
  const dropIn = join(stock.env.PIPEWIRE_CONFIG_DIR, 'pipewire.conf.d/legacy.conf');
  writeFileSync(dropIn, 'module.access.args = { access.legacy = false }');
  stock.spawn('pipewire');
  await waitFor('the stock daemon', () => clientOf(`${stock.remote}-manager`).catch(() => false));

  const files = filesOf(access('"{ access.legacy = false }"'));
  const server = await startServer({ ...files, policy: false });
  onTestFinished(() => server.close());
  for (const { remote } of [stock, server])
    expect(await visit(await clientOf(`${remote}-manager`), remote)).toBe('default, sees nothing');
});

test.each([
  ['restricted', {}],
  ['unrestricted', RESTRICTED],
])('a socket whose props ask for %s access restricts a client with %j', async (asked, props) => {
  const files = filesOf(socket(`props = { pipewire.client.access = ${asked} }`));
  const { core } = await serverForTest({ ...files, policy: false });
  expect(await visit(core, join(files.config, '../guests'), props)).toBe(
    'restricted, sees nothing',
  );
});

test('with a list of sockets there are no others, and each has its mode and group', async () => {
  const { config } = filesOf(socket(`mode = "0660" group = ${process.getgid()}`));
  const server = await startServer({ config });
  onTestFinished(() => server.close());
  expect(server.remote).toBe(join(config, '../guests'));
  expect(
    readdirSync(join(config, '..')).filter((name) => !name.startsWith('pipewire.conf')),
  ).toEqual(['guests', 'guests.lock']);
  expect(statSync(server.remote)).toMatchObject({ mode: 0o140660, gid: process.getgid() });
});

test('a module that a condition switches off is not there for clients', async () => {
  const off = (name) => `{ name = libpipewire-module-${name} condition = [ { on = true } ] }`;
  const { core } = await serverForTest(
    filesOf(`context.modules = [ ${off('adapter')} ${off('profiler')} ]`),
  );
  expect([...core.registry.globals.values()].map(({ type }) => type)).not.toContain('Profiler');
  await expect(core.createObject('adapter', 'Node', {})).rejects.toThrow('unknown factory name');
});

test.each([
  [access('{ access.rejected = [ /usr/bin/spy ] }'), /cannot honour "access.rejected"/],
  [access('{ access.force = flatpak }'), /cannot honour "access.force"/],
  ['module.access.args = { access.sockets = {} }', /cannot honour "access.sockets"/],
  ['module.access.args = [ restricted ]', /module.access.args must be an object/],
  [access('{ access.socket = [ pipewire-0 ] }'), /access.socket must be an object/],
  [access('{ access.socket = { pipewire-0 = null } }'), /access.socket must be an object/],
  [access('{ access.socket = {} access.legacy = true }'), /exclude each other/],
  [access('{ access.legacy = perhaps }'), /must be true or false/],
  [access('[ restricted ]'), /args must be an object/],
  [socket('selinux.context = "system_u:object_r:sound_t"'), /cannot honour "selinux.context"/],
  [
    'context.modules = [ { name = libpipewire-module-access condition = [ { on = true } ] } ]',
    /cannot switch the module access off/,
  ],
  [socket('mode = rw'), /mode must be like/],
  [socket('owner = nobody-has-this-name'), /is not in \/etc\/passwd/],
  ['module.protocol-native.args = { sockets = [ guests ] }', /each with a name/],
])('%s is refused', async (text, message) => {
  const files = filesOf(text);
  await expect(startServer(files)).rejects.toMatchObject({
    code: 'ERR_INVALID_CONFIG',
    message: expect.stringMatching(message),
  });
  expect(existsSync(files.name)).toBe(false);
});

test('asking for less access later on is refused', async () => {
  const { server } = await serverForTest();
  const client = await RawClient.connect(server.remote);
  client.self.call('updateProperties', { props: { 'pipewire.client.access': 'restricted' } });
  expect(await refusalOf(client)).toContain("only among a client's first properties");
});

test('a process in a Flatpak has the access flatpak', async () => {
  const { server, core } = await serverForTest({ policy: false });
  const root = join(server.remote, '..');
  writeFileSync(join(root, '.flatpak-info'), '[Application]\nname=org.example.Player\n');
  // The kernel names the process that has connected. This one passes the bytes on from a socket outside.
  const relay = `
import os, socket, sys
outer = socket.socket(socket.AF_UNIX); outer.bind(sys.argv[1] + '/outer'); outer.listen()
os.chroot(sys.argv[1]); print(flush=True)
client, server = outer.accept()[0], socket.socket(socket.AF_UNIX)
server.connect('/pipewire-0')
while data := client.recv(65536): server.sendall(data)`;
  const sandbox = spawn('unshare', ['--map-root-user', 'python3', '-c', relay, root], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  onTestFinished(() => void sandbox.kill());
  await once(sandbox.stdout, 'data');
  expect(await visit(core, join(root, 'outer'))).toBe('flatpak, sees nothing');
  expect([...core.registry.globals.values()].at(-1).props).toMatchObject({
    'pipewire.access.portal.app_id': 'org.example.Player',
    'pipewire.sec.flatpak': 'true',
  });
});
