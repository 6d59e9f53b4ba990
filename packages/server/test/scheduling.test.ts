import { once } from 'node:events';
import { readSync } from 'node:fs';
import { LinkInterface } from '@pipewire-ts/protocol';
import { encodeParam } from '@pipewire-ts/spa-pod';
import { IO_TYPES, PARAM_IDS } from '@pipewire-ts/spa-pod/internal';
import { openCapture, openPlayback, openVirtualSource } from '@pipewire-ts/stream';
import { waitFor } from '@pipewire-ts/testing';
import { expect, test } from 'vitest';
import { bindFirst, nullSink, serverForTest, STEREO } from './fixtures.js';
import { RawClient } from './raw-client.js';

/** Gives each driver's latest cycle, by its name. */
async function cyclesOf(core) {
  const latest = {};
  (await bindFirst(core, 'Profiler')).on(
    'profile',
    ({ driverBlock, followerBlock = [], clock }) => {
      const followers = followerBlock.map(({ name }) => name).sort();
      latest[driverBlock.name] = {
        quantum: Number(clock.duration),
        rate: clock.rate.denom,
        followers,
      };
    },
  );
  return () => latest;
}

test('the quantum follows the smallest request, within the settings', async () => {
  const { core } = await serverForTest({ props: { 'default.clock.min-quantum': 256 } });
  const [cycles, settings] = [await cyclesOf(core), await bindFirst(core, 'Metadata', 'settings')];
  const quantum = (frames) => expect.poll(() => cycles().auto_null?.quantum).toBe(frames);
  await openPlayback(core, STEREO);
  await quantum(1024);
  const eager = await openPlayback(core, { ...STEREO, latency: 600 / 48000 });
  await quantum(512);
  await openPlayback(core, { ...STEREO, latency: 64 / 48000 }).then((out) =>
    quantum(256).then(() => out.close()),
  );
  await settings.set(0, 'clock.force-quantum', '300');
  await quantum(300);
  await Promise.all([settings.set(0, 'clock.force-quantum', '0'), eager.close()]);
  await quantum(1024);
  await expect(settings.set(0, 'clock.force-quantum', '1e9')).rejects.toThrow(
    'must be from 1 to 8192',
  );
});

test('the rate is an allowed one that the first stream asks for, or a forced one', async () => {
  const { core } = await serverForTest({
    props: { 'default.clock.allowed-rates': [44100, 48000] },
  });
  const cycles = await cyclesOf(core);
  await openPlayback(core, { ...STEREO, rate: 44100 });
  await expect.poll(() => cycles().auto_null?.rate).toBe(44100);
  await (await bindFirst(core, 'Metadata', 'settings')).set(0, 'clock.force-rate', '96000');
  await expect.poll(() => cycles().auto_null).toMatchObject({ rate: 96000, quantum: 2048 });
});

test('each linked group has one driver, and one without a device has the timer', async () => {
  const objects = [nullSink('first'), nullSink('second', { 'priority.driver': 5 })].map((args) => ({
    factory: 'adapter',
    args,
  }));
  const { core, graph } = await serverForTest({ objects });
  const cycles = await cyclesOf(core);
  await openPlayback(core, { ...STEREO, name: 'a', target: 'first' });
  await openPlayback(core, { ...STEREO, name: 'b', target: 'second' });
  await openVirtualSource(core, { ...STEREO, name: 'voice' });
  await openCapture(core, { ...STEREO, name: 'c', target: 'voice' });
  await expect.poll(cycles).toMatchObject({
    first: { followers: ['a'] },
    second: { followers: ['b'] },
    'Dummy-Driver': { followers: ['c', 'voice'] },
  });
  await graph.link(
    await graph.waitForNode({ name: 'first' }),
    await graph.waitForNode({ name: 'second' }),
  );
  await expect.poll(() => cycles().second.followers).toEqual(['a', 'b', 'first']);
});

test('a passive link keeps nothing running, and runs with the rest', async () => {
  const objects = [nullSink('first'), nullSink('second')].map((args) => ({
    factory: 'adapter',
    args,
  }));
  const { core, graph } = await serverForTest({ objects });
  const [first, second] = graph.findNodes({ mediaClass: 'Audio/Sink' });
  const links = await graph.link(first, second, { passive: true });
  const states = () => [...links, first, second].map(({ proxy }) => proxy.info.state);
  await expect.poll(states).toEqual(['paused', 'paused', 'suspended', 'suspended']);
  const out = await openPlayback(core, { ...STEREO, target: 'first' });
  await expect.poll(states).toEqual(['active', 'active', 'running', 'running']);
  await out.close();
  await expect.poll(states).toEqual(['paused', 'paused', 'idle', 'idle']);
});

test('the profiler has the time of every node', async () => {
  const { core } = await serverForTest();
  const out = await openPlayback(core, STEREO);
  const profiler = await bindFirst(core, 'Profiler');
  const [
    {
      driverBlock,
      followerBlock: [follower],
    },
  ] = await once(profiler, 'profile');
  expect(follower.id).toBe(out.id);
  expect(
    [driverBlock.signal, follower.signal, follower.awake, follower.finish].every(
      (time) => time > 0n,
    ),
  ).toBe(true);
});

test.each([
  [{ 'default.clock.max-quantum': 16384 }, 8192],
  [{ 'default.clock.max-quantum': 16384, 'default.clock.quantum-limit': 16384 }, 16384],
  [{ 'default.clock.quantum-limit': 512 }, 512],
])('with %j the longest quantum is %i', async (props, quantum) => {
  const { core } = await serverForTest({ props });
  const cycles = await cyclesOf(core);
  const out = await openPlayback(core, { ...STEREO, props: { 'node.latency': '48000/48000' } });
  await expect.poll(() => cycles().auto_null?.quantum).toBe(quantum);
  await out.write(new Int16Array(4096));
  await out.drain();
});

test("each node's position has the size and the rate of the graph's video", async () => {
  const props = { 'default.video.width': 320, 'default.video.rate.num': 30 };
  const client = await RawClient.connect((await serverForTest({ props })).server.remote);
  const node = client.node({});
  const [{ memId, offset }] = await new Promise((resolve) =>
    node.on('on setIo', (...args) => args[0].id === IO_TYPES.Position && resolve(args)),
  );
  // `video` follows the 160 bytes of the clock in a `spa_io_position`.
  const video = new Uint32Array(6);
  readSync(client.memory.get(memId), video, 0, video.byteLength, offset + 160);
  expect([...video]).toEqual([1, 320 * 16, 320, 480, 30, 1]);
});

test("a device's node.max-latency wins over the least quantum", async () => {
  const args = nullSink('small', { 'node.max-latency': '700/48000' });
  const props = { 'default.clock.min-quantum': 2048 };
  const { core } = await serverForTest({ props, objects: [{ factory: 'adapter', args }] });
  const cycles = await cyclesOf(core);
  await openPlayback(core, STEREO);
  await expect.poll(() => cycles().small?.quantum).toBe(512);
});

test('a link to a port that is being replaced waits, and is refused once the port has gone', async () => {
  const { server } = await serverForTest();
  const [owner, manager] = [
    await RawClient.connect(server.remote),
    await RawClient.connect(server.remote),
  ];
  const node = owner.node({ 'node.name': 'player' });
  node.port();
  node.on('on setParam', () =>
    node.call('portUpdate', { direction: 1, portId: 0, changeMask: 0, params: [], info: null }),
  );
  const port = await waitFor('the port', () => manager.find('player:output_0'));
  const param = encodeParam('PortConfig', { direction: 'output', mode: 'none' });
  manager
    .bind(manager.find('player'))
    .call('setParam', { id: PARAM_IDS.PortConfig, flags: 0, param });
  const ends = { 'link.output.port': `${port.id}`, 'link.input.node': 'auto_null' };
  const link = manager.create('link-factory', LinkInterface, ends);
  await manager.sync();
  expect(manager.errors).toMatchObject([
    { id: link.id, message: `unknown output port ${port.id}` },
  ]);
});
