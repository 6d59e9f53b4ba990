// What a client makes the server hold is charged to that client.
import { join } from 'node:path';
import { openGraph } from '@pipewire-ts/client';
import {
  ClientDeviceInterface,
  ClientMetadataInterface,
  LinkInterface,
  NodeInterface,
} from '@pipewire-ts/protocol';
import { PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import { waitFor } from '@pipewire-ts/testing';
import { folderForTest } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { clientOf, nullSink, serverForTest } from './fixtures.js';
import { expectNewcomerPlays, MB, measuredServer, times } from './measured.js';
import { RawClient, rawPlayer, READABLE, refusalOf, RESTRICTED } from './raw-client.js';

const text = (length, seed) => `${seed}`.padEnd(length, 'x');
const propsPod = (value) => ({
  ...{ type: 'Object', objectType: 0x40002, id: PARAM_IDS.Props },
  properties: [{ key: 1, value }],
});
const bytesPod = (length, byte = 0) =>
  propsPod({ type: 'Bytes', value: Buffer.alloc(length, byte) });
const propsInfo = (serial = 0) => [{ id: PARAM_IDS.Props, flags: READABLE | serial }];

test.each([
  [136, 15 * MB, /sent a message of \d+ bytes/],
  [136, 60_000, /too much without permission/],
])(
  'a client without permissions that sends %i messages of %i bytes is dropped',
  async (count, size, reason) => {
    const name = join(folderForTest(), 'guests');
    const { measure, before } = await measuredServer({
      policy: false,
      sockets: [{ name, access: 'restricted' }],
    });
    const client = await RawClient.connect(name, {}, { wait: false });
    for (let i = 0; i < count && !client.closed; i++) {
      client.core.call('error', { id: 0, seq: 0, result: -1, message: text(size, i) });
      await waitFor('the socket', () => client.closed || client.connection.unsent.bytes < MB);
    }
    await client.ended;
    const { peak, warnings } = await measure();
    expect(warnings).toEqual([expect.stringMatching(reason)]);
    expect(peak - before.peak).toBeLessThan(32 * MB);
  },
);

test('40 subscribers of a param of 4 MB get its last value, however slowly they read', async () => {
  const { remote, measure, before } = await measuredServer();
  const [owner, reader] = [await RawClient.connect(remote), await RawClient.connect(remote)];
  const node = owner.node({ 'node.name': 'large' });
  // Decoded, these empty values would take ten times their bytes.
  const nones = propsPod({
    type: 'Struct',
    fields: times(500_000, () => ({ type: 'None', value: null })),
  });
  node.update([nones], propsInfo());
  const global = await waitFor('the node', () => reader.find('large'));
  const last = [];
  reader.connection.pause();
  for (let i = 0; i < 40; i++) {
    const proxy = reader.bind(global);
    proxy.on('on param', ({ param }) => (last[i] = param.properties[0].value.value?.[0]));
    proxy.call('subscribeParams', { ids: [PARAM_IDS.Props] });
  }
  for (let change = 1; change <= 10; change++) {
    node.update([bytesPod(4_000_000, change)], propsInfo(change % 2));
    await owner.sync();
  }
  expect((await measure()).held - before.held).toBeLessThan(32 * MB);
  await expectNewcomerPlays(remote);
  reader.connection.resume();
  await reader.sync();
  expect(last).toEqual(Array(40).fill(10));
});

test('a plugin’s worker counts against its maker, and against all lingering objects', async () => {
  const limits = { workers: 5, workersPerClient: 2 };
  const { server, core } = await serverForTest({ limits });
  const make = (client, props) =>
    client.createObject('adapter', 'Node', { 'factory.name': 'testsrc.audio', ...props });
  const outcomes = await Promise.allSettled(times(100, () => make(core)));
  const made = outcomes.filter(({ value }) => value);
  expect(made).toHaveLength(2);
  expect(outcomes.at(-1).reason).toMatchObject({
    code: 'ENOSPC',
    message: expect.stringContaining('A client has at most 2 workers'),
  });
  for (const refused of [false, false, true]) {
    const visitor = await clientOf(server.remote);
    const error = await make(visitor, { 'object.linger': true }).then(
      () => {},
      (error) => error,
    );
    expect(error?.message).toEqual(
      refused ? expect.stringContaining('Lingering objects') : undefined,
    );
    await visitor.close();
  }
  const other = await clientOf(server.remote);
  await make(other);
  await expect(make(other)).rejects.toThrow('All clients have at most 5 workers');
  made[0].value.close();
  await waitFor('a worker to be free', () => make(other).catch(() => {}));
});

test('a null sink and its ports count against their maker', async () => {
  const { server, core } = await serverForTest({ limits: { objectsPerClient: 12 } });
  const make = (client, i) => client.createObject('adapter', 'Node', nullSink(`sink-${i}`));
  await make(core, 1);
  await make(core, 2);
  await expect(make(core, 3)).rejects.toMatchObject({ code: 'ENOSPC' });
  await make(await clientOf(server.remote), 4);
});

test('newcomers can list and bind 280 nodes with 250 kB of properties each', async () => {
  const { remote } = await measuredServer();
  const owner = await RawClient.connect(remote);
  for (let i = 0; i < 280; i++) owner.node({ large: text(250_000, i), 'node.name': `large-${i}` });
  await owner.sync();
  expect(owner.errors).toEqual([]);
  await expectNewcomerPlays(remote);
  const graph = await openGraph(await clientOf(remote), { timeout: 60_000 });
  expect(graph.findNodes({ name: 'large-279' })[0].props.large).toBe(text(250_000, 279));
});

test.each([
  ['properties', (client, i) => client.node({ large: text(250_000, i) })],
  ['params', (client) => client.node({}).update([bytesPod(1_000_000)], propsInfo())],
  [
    'metadata',
    (client, i) =>
      client
        .create('metadata', ClientMetadataInterface, {})
        .call('property', { subject: 0, key: 'key', type: null, value: text(60_000, i) }),
  ],
  [
    'devices’ params',
    (client) => {
      const device = client.create('client-device', ClientDeviceInterface, {});
      const param = { id: PARAM_IDS.Props, index: 0, next: 1, param: bytesPod(1_000_000) };
      device.on('on enumParams', ({ seq }) =>
        device.call('result', { seq, result: 0, type: 1, param }),
      );
      device.call('info', { info: { changeMask: 4, flags: 0, props: {}, params: propsInfo() } });
    },
  ],
  ['null sinks', (client, i) => client.create('adapter', NodeInterface, nullSink(`sink-${i}`))],
])('%s beyond a client’s memory are refused, and all is freed when it goes', async (_, make) => {
  const { remote, measure, before } = await measuredServer({
    limits: { memoryPerClient: 16 * MB },
  });
  const client = await RawClient.connect(remote);
  for (let i = 0; client.errors.length === 0 && !client.closed && i < 1000; i++) {
    make(client, i);
    await client.sync();
  }
  const { held, warnings } = await measure();
  expect(client.errors[0]?.message ?? warnings[0]).toContain(
    `A client has at most ${16 * MB} bytes`,
  );
  expect(held - before.held).toBeLessThan(32 * MB);
  await expectNewcomerPlays(remote);
  client.close();
  await expect.poll(async () => (await measure()).held - before.held).toBeLessThan(8 * MB);
});

test.each([
  ['memory', { memory: 64 * MB }, { large: text(250_000) }],
  ['fds', { fds: 2000 }, {}],
])(
  'clients that take all the %s that they can leave room for a player',
  async (kind, limits, props) => {
    const { server, warnings } = await serverForTest({ limits });
    const refusals = [];
    for (let i = 0; i < 6; i++) {
      const client = await RawClient.connect(server.remote);
      while (client.errors.length === 0 && !client.closed) {
        client.node(props);
        await client.sync();
      }
      refusals.push(client.errors[0]?.message);
    }
    expect(refusals.slice(0, 2)).toEqual(
      ['A client has', 'All clients have'].map((who) =>
        expect.stringMatching(`^${who} at most .* ${kind}`),
      ),
    );
    expect(warnings[0]).toMatch(`${kind} of a server that has none left for others`);
    await expectNewcomerPlays(server.remote);
  },
);

test('a restricted client has less room, and cannot start a plugin', async () => {
  const { server, core } = await serverForTest({ limits: { memoryPerClient: 16 * MB } });
  const client = await RawClient.connect(server.remote, RESTRICTED);
  times(20, (i) => client.node({ large: text(250_000, i) }));
  expect(await refusalOf(client)).toContain(`limited permissions has at most ${2 * MB} bytes`);

  const guest = await clientOf(server.remote, { props: RESTRICTED });
  await core.sync();
  const rights = await core.registry.bind(guest.client.id, 'Client');
  await rights.updatePermissions([{ id: 'default', permissions: ['read', 'execute'] }]);
  await expect(
    guest.createObject('adapter', 'Node', { 'factory.name': 'v4l2.source' }),
  ).rejects.toMatchObject({ code: 'EPERM' });
});

test.each([
  [
    'link-factory',
    LinkInterface,
    { 'link.output.node': 'auto_null', 'link.input.node': 'auto_null' },
  ],
  ['metadata', ClientMetadataInterface, {}],
  ['client-device', ClientDeviceInterface, {}],
  ['adapter', NodeInterface, nullSink('crowded')],
])(
  '%s refuses 1,020 properties, and nothing is left of the object',
  async (factory, kind, props) => {
    const { server, core } = await serverForTest();
    const client = await RawClient.connect(server.remote);
    await core.sync();
    const before = [...core.registry.globals.keys()];
    const many = Object.fromEntries(
      times(1020 - Object.keys(props).length, (i) => [`key-${i}`, '']),
    );
    client.create(factory, kind, { ...props, ...many });
    expect(await refusalOf(client)).toMatch(/at most \d+ (bytes of )?properties/);
    const newcomer = await clientOf(server.remote);
    expect([...newcomer.registry.globals.keys()]).toEqual([...before, newcomer.client.id]);
  },
);

test('metadata stores are freed with their clients', async () => {
  const { remote, measure, before } = await measuredServer();
  for (let round = 0; round < 10; round++) {
    const client = await RawClient.connect(remote);
    const store = client.create('metadata', ClientMetadataInterface, { 'metadata.name': 'large' });
    for (let i = 0; i < 320; i++)
      store.call('property', { subject: 0, key: `${i}`, type: null, value: text(64_000, i) });
    await client.sync();
    expect(client.errors).toEqual([]);
    client.close();
  }
  await expect.poll(async () => (await measure()).held - before.held).toBeLessThan(8 * MB);
});

test('a full store of defaults still gets the server’s own values', async () => {
  const { server, core, graph } = await serverForTest();
  const client = await RawClient.connect(server.remote);
  const store = client.bind(client.find('default'));
  for (let i = 0; i < 16_400; i++)
    store.call('setProperty', { subject: 0, key: `${i}`, type: null, value: 'x' });
  expect(await refusalOf(client)).toContain('at most 16384 entries');
  await core.createObject('adapter', 'Node', nullSink('next'));
  await expect.poll(() => graph.getDefault('sink')?.name).toBe('next');
});

test('calls to a slow client are refused before they fill its connection', async () => {
  const { server, warnings } = await serverForTest();
  const [slow, caller] = [
    await RawClient.connect(server.remote),
    await RawClient.connect(server.remote),
  ];
  slow.node({ 'node.name': 'slow' });
  const proxy = caller.bind(await waitFor('the node', () => caller.find('slow')));
  await slow.sync();
  slow.connection.pause();
  times(30, () =>
    proxy.call('setParam', { id: PARAM_IDS.Props, flags: 0, param: bytesPod(3 * MB) }),
  );
  expect(await refusalOf(caller)).toContain('has yet to read earlier calls');
  slow.connection.resume();
  await Promise.all([slow.sync(), caller.sync()]);
  expect([slow.closed, warnings]).toEqual([false, []]);
});

test('formats that would take long to compare are refused, in a link and in a filter', async () => {
  const { server } = await serverForTest();
  const client = await RawClient.connect(server.remote);
  const choice = { type: 'Choice', kind: 'Enum', itemType: 'Int', values: Array(1024).fill(1) };
  const properties = times(12, () => ({ key: 0x10003, value: choice }));
  const EnumFormat = { type: 'Object', objectType: 0x40003, id: PARAM_IDS.EnumFormat, properties };
  for (const direction of [0, 1]) {
    const node = client.node({ 'node.name': `end-${direction}` });
    node.port({ direction, params: { EnumFormat } });
    node.call('setActive', { active: true });
  }
  await client.sync();
  client.create('link-factory', LinkInterface, {
    'link.output.node': 'end-1',
    'link.input.node': 'end-0',
  });
  const request = { seq: 1, id: PARAM_IDS.EnumFormat, index: 0, count: 0, filter: EnumFormat };
  client.bind(client.find('end-0:input_0')).call('enumParams', request);
  await expect
    .poll(() => client.errors.map(({ message }) => message))
    .toEqual(Array(2).fill('too many params to compare'));
});

test('one client cannot take all the links of a sink', async () => {
  const { server } = await serverForTest();
  const client = await RawClient.connect(server.remote);
  times(257, () => rawPlayer(client, { target: 'auto_null', props: { 'node.async': 'true' } }));
  expect(await refusalOf(client)).toContain('256 to one client');
  await expectNewcomerPlays(server.remote);
});
