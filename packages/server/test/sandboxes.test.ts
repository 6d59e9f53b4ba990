// Restricted clients, however many, leave room for the others.
import { once } from 'node:events';
import { join } from 'node:path';
import { closeFd, connectUnix, createMemfd, openSocket } from '@pipewire-ts/native-core/internal';
import { NodeInterface } from '@pipewire-ts/protocol';
import { decodePod, encodeParam, encodePod, range } from '@pipewire-ts/spa-pod';
import { PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import { openVideoCapture } from '@pipewire-ts/stream';
import { waitFor } from '@pipewire-ts/testing';
import { folderForTest } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';
import { nullSink, serverForTest } from './fixtures.js';
import { expectNewcomerPlays, MB, measuredServer, times } from './measured.js';
import { DSP, DSP_BUFFERS, RawClient, refusalOf, RESTRICTED } from './raw-client.js';

async function withGuests(options) {
  const guests = join(folderForTest(), 'guests');
  const sockets = [{ name: guests, access: 'restricted' }];
  const knock = () => {
    const socket = openSocket(connectUnix(guests), () => {});
    onTestFinished(() => socket.close());
    return socket;
  };
  return { ...(await serverForTest({ sockets, ...options })), knock };
}

/** A restricted client that may read and call everything, as WirePlumber has a Flatpak. */
async function readerOf(remote) {
  const client = await RawClient.connect(remote, RESTRICTED);
  const manager = await RawClient.connect(remote);
  const { globalId } = client.self;
  const permissions = [{ id: 0xffffffff, permissions: 0o500 }];
  manager.bind(manager.globals.get(globalId)).call('updatePermissions', { permissions });
  await manager.sync();
  manager.close();
  await client.sync();
  return client;
}

test('connections that say nothing take a quarter of the places', async () => {
  const { server, warnings, knock } = await withGuests({ limits: { clients: 16 } });
  times(20, knock);
  await expect
    .poll(() => warnings)
    .toEqual(times(16, () => expect.stringContaining('4 restricted clients')));
  await expectNewcomerPlays(server.remote);
});

test('one that sends fds before it has permissions is dropped', async () => {
  const { warnings, knock } = await withGuests();
  const fd = createMemfd('any', 4096);
  knock().send(Buffer.alloc(1), Array(28).fill(fd));
  closeFd(fd);
  await expect.poll(() => warnings).toEqual([expect.stringContaining('fds without permission')]);
});

test('together they have half of the objects', async () => {
  const { server } = await serverForTest({ limits: { objects: 1000, objectsPerClient: 400 } });
  const refusals = [];
  for (let i = 0; i < 3; i++) {
    const client = await RawClient.connect(server.remote, RESTRICTED);
    const node = client.node({});
    times(400, (portId) => node.port({ portId }));
    refusals.push(await refusalOf(client));
  }
  expect(refusals[1]).toContain('All clients with limited permissions have at most 500 objects');
  await expectNewcomerPlays(server.remote);
});

test('what they leave behind shares the limit of one', async () => {
  const { server, graph } = await serverForTest({ limits: { memoryPerClient: 32 * MB } });
  for (let i = 0; i < 4; i++) {
    const client = await readerOf(server.remote);
    while (client.errors.length === 0) {
      client.create('adapter', NodeInterface, nullSink('left', { 'object.linger': 'true' }));
      await client.sync();
    }
    expect(client.errors[0].message).toMatch(/^Lingering objects of clients with limited/);
    client.close();
  }
  await graph.sync();
  // Each is charged more than 350 kB of the 4 MB.
  expect(graph.findNodes({ name: 'left' }).length).toBeLessThan(12);
});

test('params that await its own answer are not kept', async () => {
  const { remote, measure, before } = await measuredServer();
  const client = await RawClient.connect(remote, RESTRICTED);
  const node = client.node({ 'node.name': 'own' });
  const proxy = client.bind(await waitFor('the node', () => client.find('own')));
  await client.sync();
  client.answersPings = false;
  const param = encodeParam('Props', { device: 'x'.repeat(2 * MB) });
  for (let i = 0; i < 12; i++) {
    proxy.call('setParam', { id: PARAM_IDS.Props, flags: 0, param });
    await once(node, 'on setParam');
  }
  expect((await measure()).held - before.held).toBeLessThan(12 * MB);
});

test('only the first of its many metas count', async () => {
  const { server } = await serverForTest();
  const client = await RawClient.connect(server.remote, RESTRICTED);
  const nodeOf = (props, direction, metas) => {
    const node = client.node(props);
    const params = [
      encodeParam('EnumFormat', { mediaType: 'video', mediaSubtype: 'mjpg' }),
      encodeParam('Buffers', DSP_BUFFERS),
      ...metas.map((meta) => encodeParam('Meta', meta)),
    ];
    const info = { changeMask: 13, flags: 0, rateNum: 0, rateDenom: 1, params: [], props: {} };
    node.call('portUpdate', { direction, portId: 0, changeMask: 3, params, info });
    node.call('setActive', { active: true });
    return node;
  };
  const sink = nodeOf(
    { 'node.name': 'own', 'media.class': 'Video/Sink' },
    0,
    times(1000, () => ({})),
  );
  const stream = {
    'media.class': 'Stream/Output/Video',
    'node.autoconnect': 'true',
    'target.object': 'own',
  };
  await client.sync();
  nodeOf(
    stream,
    1,
    times(1000, (i) => ({ type: 100 + i })),
  );
  const [{ buffers }] = await once(sink, 'on portUseBuffers');
  expect(buffers[0].metas.map(({ type }) => type)).toEqual(times(16, (i) => 100 + i));
});

/** Has a client with all rights link a port of one restricted client to a port of another. */
async function linkStrangers(output, input) {
  const { server, graph } = await serverForTest();
  const ends = [];
  for (const [direction, params] of [input, output].entries()) {
    const name = `end ${direction}`;
    const node = (await readerOf(server.remote)).node({ 'node.name': name });
    node.port({ direction, params });
    node.call('setActive', { active: true });
    const formats = [];
    node.on('on portSetParam', ({ id, param }) => id === PARAM_IDS.Format && formats.push(param));
    const buffers = once(node, 'on portUseBuffers').then(([{ buffers }]) => buffers);
    const port = await waitFor('its port', () => graph.findNodes({ name })[0]?.ports[0]);
    ends.unshift({ port, formats, buffers });
  }
  await graph.link(ends[0].port, ends[1].port);
  for (const end of ends) end.buffers = await end.buffers;
  return ends;
}

test("one adds nothing to the format of another's audio port", async () => {
  const EnumFormat = encodeParam('EnumFormat', DSP);
  EnumFormat.properties.push({ key: 0x10003, flags: 0, value: { type: 'Int', value: 1 } });
  const plain = decodePod(encodePod(encodeParam('Format', DSP)));
  const [, input] = await linkStrangers({ EnumFormat }, {});
  expect(input.formats).toEqual([plain]);
  const [output] = await linkStrangers({}, { EnumFormat });
  expect(output.formats).toEqual([plain]);
});

test("one does not shrink the buffers of another's audio port", async () => {
  const usual = { Buffers: { ...DSP_BUFFERS, size: range(32768, 4, 1 << 20) } };
  const tiny = { Buffers: { ...DSP_BUFFERS, size: 4 } };
  const [output] = await linkStrangers(usual, tiny);
  const [, input] = await linkStrangers(tiny, usual);
  for (const { buffers } of [output, input]) expect(buffers[0].blocks[0].maxSize).toBe(32768);
});

test("a capability that nests deeply does not cost the server's camera its connection", async () => {
  const objects = [
    { factory: 'adapter', args: { 'factory.name': 'testsrc.video', 'node.name': 'cam' } },
  ];
  const { server, core, warnings } = await serverForTest({ objects });
  const client = await readerOf(server.remote);
  const nested = (depth) =>
    depth ? { type: 'Struct', fields: [nested(depth - 1)] } : { type: 'Int', value: 1 };
  const Capability = {
    ...encodeParam('Capability', {}),
    properties: [{ key: 9, value: nested(61) }],
  };
  const node = client.node({
    'media.class': 'Stream/Input/Video',
    'node.autoconnect': 'true',
    'target.object': 'cam',
  });
  node.port({
    direction: 0,
    params: { EnumFormat: { mediaType: 'video', mediaSubtype: 'raw' }, Capability },
  });
  await once(node, 'on portSetMixInfo');
  await (await openVideoCapture(core, { target: 'cam' })).close();
  expect(warnings).toEqual([]);
});
