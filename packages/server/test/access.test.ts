import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { openGraph } from '@pipewire-ts/client';
import { connectUnix, duplicateFd } from '@pipewire-ts/native-core/internal';
import { startServer } from '@pipewire-ts/server';
import { openCapture, openPlayback, openVirtualSink, openVirtualSource } from '@pipewire-ts/stream';
import { heldResources } from '@pipewire-ts/testing';
import { folderForTest } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';
import {
  bindFirst,
  clientOf,
  describeServer,
  nullSink,
  serverForTest,
  STEREO,
} from './fixtures.js';

test('the socket is private, and goes with the server', async () => {
  const folder = folderForTest();
  const { server } = await serverForTest({ name: join(folder, 'own') });
  expect(statSync(server.remote).mode & 0o777).toBe(0o600);
  expect(existsSync(`${server.remote}.lock`)).toBe(true);
  await Promise.all([server.close(), server.close()]);
  expect(readdirSync(folder)).toEqual([]);
});

test('a socket that is in use, or a file, is left alone', async () => {
  const { server, core } = await serverForTest();
  const [file, socket] = ['file', 'socket'].map((name) => join(folderForTest(), name));
  writeFileSync(file, 'precious');
  const unlocked = createServer((peer) => peer.destroy()).listen(socket);
  onTestFinished(() => unlocked.close());
  await once(unlocked, 'listening');
  for (const name of [server.remote, file, socket])
    await expect(startServer({ name })).rejects.toMatchObject({ code: 'ERR_IN_USE' });
  expect([readFileSync(file, 'utf8'), existsSync(socket)]).toEqual(['precious', true]);
  expect((await clientOf(server.remote)).info.cookie).toBe(core.info.cookie);
});

test('a server leaves no fd, mapping or thread behind', async () => {
  const cycle = async () => {
    const { server, core } = await serverForTest();
    await openPlayback(core, STEREO);
    await server.close();
    await core.close();
  };
  await cycle();
  const before = heldResources();
  for (let i = 0; i < 5; i++) await cycle();
  await expect.poll(heldResources).toEqual(before);
});

describeServer('pwts daemon', (rig) => {
  test('takes over the socket of one that was killed', async () => {
    await rig.daemon.restart();
    expect(await rig.daemon.findNode('speakers')).toBeDefined();
  });

  test('is refused by stock PipeWire, and ends cleanly on a signal', async () => {
    expect((await rig.daemon.spawn('pipewire').done).stderr).toContain('lockfile');
    expect((await rig.daemon.pipewire.stop('SIGTERM')).code).toBe(0);
    expect(existsSync(rig.daemon.remote)).toBe(false);
  });
});

test('a client cannot change its credentials or its access', async () => {
  const { server } = await serverForTest();
  const forged = {
    'pipewire.sec.pid': '1',
    'pipewire.sec.uid': '77',
    'pipewire.access': 'flatpak',
  };
  const core = await clientOf(server.remote, { props: forged });
  await core.client.updateProps({ ...forged, mine: 'kept' });
  expect(core.client.info.props).toMatchObject({
    'pipewire.sec.pid': `${process.pid}`,
    'pipewire.sec.uid': `${process.getuid()}`,
    'pipewire.access': 'unrestricted',
    mine: 'kept',
  });
});

async function withGuest() {
  const name = join(folderForTest(), 'guests');
  const host = await serverForTest({ sockets: [{ name, access: 'restricted' }] });
  await openVirtualSource(host.core, { ...STEREO, name: 'secret' });
  const guest = await clientOf(undefined, { fd: connectUnix(name) });
  await host.core.sync();
  const rights = await host.core.registry.bind(guest.client.id, 'Client');
  return { ...host, secret: await host.graph.waitForNode({ name: 'secret' }), guest, rights };
}

test('a restricted client can play, but neither see nor record a source', async () => {
  const { guest, secret } = await withGuest();
  const graph = await openGraph(guest);
  expect([...graph.nodes.values()].map(({ name }) => name)).toEqual(['auto_null']);
  const out = await openPlayback(guest, STEREO);
  await out.write(new Int16Array(4096));
  await out.drain();
  await expect(guest.registry.bind(secret.id, 'Node')).rejects.toMatchObject({
    code: 'ERR_NOT_FOUND',
  });
  for (const options of [{}, { monitor: true }, { props: { 'target.object': 'secret' } }])
    await expect(openCapture(guest, { ...STEREO, ...options })).rejects.toMatchObject({
      code: 'ENOENT',
    });
  await expect(guest.createObject('adapter', 'Node', nullSink('x'))).rejects.toMatchObject({
    code: 'ENOENT',
  });
});

test.each([
  ['sink', openVirtualSink, openPlayback],
  ['source', openVirtualSource, openCapture],
])('a restricted client’s %s does not take the others’ streams', async (_, openDevice, open) => {
  const { core, graph, guest } = await withGuest();
  const props = { 'priority.session': 99_999, 'node.virtual': false };
  const lure = await openDevice(guest, { ...STEREO, name: 'lure', props });
  await expect.poll(() => graph.nodes.get(lure.id)?.ports.length).toBeGreaterThan(0);
  for (const options of [{}, { props: { 'target.object': 'lure' } }]) {
    const stream = await open(core, { ...STEREO, ...options });
    await expect.poll(() => stream.flowing).toBe(true);
  }
  expect(lure.flowing).toBe(false);
  const store = await bindFirst(core, 'Metadata', 'default');
  expect(JSON.stringify(store.entries)).not.toContain('lure');
});

test('nobody can link a hidden source to a restricted client, and hiding cuts a link', async () => {
  const { core, graph, guest, secret, rights } = await withGuest();
  const mic = await openCapture(guest, { ...STEREO, name: 'ear', autoconnect: false });
  const ear = await graph.waitForNode({ name: 'ear' });
  const factory = await bindFirst(core, 'Factory', 'link-factory');
  await rights.updatePermissions([{ id: factory.id, permissions: ['read', 'execute'] }]);
  const ports = { 'link.output.port': secret.ports[0].id, 'link.input.node': mic.id };
  await expect(guest.createObject('link-factory', 'Link', ports)).rejects.toThrow(
    'unknown output port',
  );
  await expect(core.createObject('link-factory', 'Link', ports)).rejects.toMatchObject({
    code: 'EPERM',
  });

  await rights.updatePermissions([{ id: secret.id, permissions: ['read'] }]);
  expect(await graph.link(secret, ear)).toHaveLength(2);
  await rights.updatePermissions([{ id: secret.id, permissions: [] }]);
  await expect.poll(() => graph.links.size).toBe(0);
});

test('seeing an object does not allow changing or destroying it, or raising one’s rights', async () => {
  const { core, guest, secret, rights } = await withGuest();
  const store = await bindFirst(core, 'Metadata', 'default');
  await store.set(secret.id, 'note', 'private');
  const sink = [...guest.registry.globals.values()].find(({ type }) => type === 'Node');
  await rights.updatePermissions(
    [sink.id, store.id].map((id) => ({ id, permissions: ['read', 'execute'] })),
  );
  await guest.sync();
  const [node, metadata] = [
    await guest.registry.bind(sink.id, 'Node'),
    await guest.registry.bind(store.id, 'Metadata'),
  ];
  expect(await node.enumParams('Props')).toHaveLength(1);
  expect(metadata.entries.map(({ key }) => key)).not.toContain('note');
  await expect(node.setParam('Props', { mute: true })).rejects.toMatchObject({ code: 'EACCES' });
  await expect(metadata.set(0, 'default.configured.audio.sink', 'x')).rejects.toMatchObject({
    code: 'EACCES',
  });
  await expect(guest.registry.destroy(sink.id)).rejects.toMatchObject({ code: 'EPERM' });
  await guest.client.updatePermissions([
    { id: 'default', permissions: ['read', 'write', 'execute'] },
  ]);
  expect(guest.registry.globals.has(secret.id)).toBe(false);
});

test('a connection that is handed on, as by a portal, starts over with its permissions', async () => {
  const { server, graph } = await serverForTest();
  const fd = connectUnix(server.remote);
  const portal = await clientOf(undefined, { fd: duplicateFd(fd) });
  const sink = graph.getDefault('sink');
  await portal.registry.bind(sink.id, 'Node');
  await portal.client.updatePermissions([
    ...[0, sink.id].map((id) => ({ id, permissions: ['read', 'execute'] })),
    { id: 'default', permissions: [] },
  ]);
  await portal.close();
  const application = await clientOf(undefined, { fd });
  expect([...application.registry.globals.keys()]).toEqual([0, sink.id, portal.client.id]);
  expect((await application.registry.bind(sink.id, 'Node')).info.props['node.name']).toBe(
    'auto_null',
  );
});

test('limits turn away the client that goes beyond them, and no other', async () => {
  const { server, core, warnings } = await serverForTest({
    limits: { clients: 3, objectsPerClient: 3 },
  });
  const greedy = await clientOf(undefined, { fd: connectUnix(server.remote) });
  const open = () => openPlayback(greedy, { ...STEREO, autoconnect: false });
  // A node and its two ports.
  await open();
  await expect(open()).rejects.toMatchObject({ code: 'ENOSPC' });
  await clientOf(server.remote);
  await expect(clientOf(server.remote)).rejects.toMatchObject({ code: 'ERR_DISCONNECTED' });
  expect(warnings).toContainEqual(expect.stringContaining('There are 3 clients already'));
  await core.sync();
});
