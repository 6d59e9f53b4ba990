import { once } from 'node:events';
import { openCapture, openPlayback, openVirtualSource } from '@pipewire-ts/stream';
import { expect, test } from 'vitest';
import { bindFirst, nullSink, peersOf, serverForTest, STEREO } from './fixtures.js';

const sinks = (...all) => ({ objects: all.map((args) => ({ factory: 'adapter', args })) });
const names = (graph) => graph.findNodes({ mediaClass: 'Audio/Sink' }).map(({ name }) => name);

test('a fallback sink is there from the start, and only while there is no other', async () => {
  const { core, graph } = await serverForTest();
  expect(graph.getDefault('sink').name).toBe('auto_null');
  const out = await openPlayback(core, STEREO);
  const real = await core.createObject('adapter', 'Node', nullSink('real'));
  await expect
    .poll(() => [names(graph), peersOf(graph, out)])
    .toEqual([['real'], ['real', 'real']]);
  real.close();
  await expect.poll(() => peersOf(graph, out)).toEqual(['auto_null', 'auto_null']);
  await out.write(new Int16Array(4096));
  await out.drain();
});

test('the default goes by priority, then by choice, and streams follow it', async () => {
  const { core, graph } = await serverForTest(
    sinks(nullSink('low'), nullSink('high', { 'priority.session': 9 })),
  );
  const [free, bound] = [
    await openPlayback(core, STEREO),
    await openPlayback(core, { ...STEREO, target: 'high' }),
  ];
  await expect.poll(() => peersOf(graph, free)).toEqual(['high', 'high']);
  await graph.setDefault('sink', await graph.waitForNode({ name: 'low' }));
  await expect.poll(() => peersOf(graph, free)).toEqual(['low', 'low']);
  expect(peersOf(graph, bound)).toEqual(['high', 'high']);
});

test("a stream gets its target's channels, and new ones when it is moved", async () => {
  const surround = nullSink('surround', {
    'audio.position': ['FL', 'FR', 'FC', 'LFE', 'RL', 'RR'],
  });
  const { core, graph } = await serverForTest(
    sinks(nullSink('mono', { 'audio.position': ['MONO'] }), surround),
  );
  const out = await openPlayback(core, { ...STEREO, target: 'mono' });
  await expect.poll(() => peersOf(graph, out)).toEqual(['mono']);
  await out.moveTo('surround');
  await expect.poll(() => peersOf(graph, out)).toEqual(Array(6).fill('surround'));
});

test('a recorder takes a source in preference to a monitor', async () => {
  const { core, graph } = await serverForTest();
  const mic = await openCapture(core, STEREO);
  await expect.poll(() => peersOf(graph, mic)).toEqual(['auto_null', 'auto_null']);
  await openVirtualSource(core, { ...STEREO, name: 'voice' });
  await expect.poll(() => peersOf(graph, mic)).toEqual(['voice', 'voice']);
});

test('a stream whose target goes falls back, or ends if it may not', async () => {
  const { core, graph } = await serverForTest(sinks(nullSink('stays', { 'priority.session': 9 })));
  const goes = await core.createObject('adapter', 'Node', nullSink('goes'));
  const free = await openPlayback(core, { ...STEREO, target: 'goes' });
  const pinned = await openPlayback(core, {
    ...STEREO,
    target: 'goes',
    props: { 'node.dont-reconnect': true },
  });
  const [[error]] = await Promise.all([once(pinned, 'error'), goes.close()]);
  expect(error.code).toBe('ERR_NOT_FOUND');
  await expect.poll(() => peersOf(graph, free)).toEqual(['stays', 'stays']);
});

test('an idle device is suspended', async () => {
  const { core, graph } = await serverForTest(
    sinks(nullSink('sink', { 'session.suspend-timeout-seconds': 0.05 })),
  );
  const { proxy } = graph.getDefault('sink');
  const states = [];
  proxy.on('info', ({ state }) => states.at(-1) === state || states.push(state));
  const out = await openPlayback(core, STEREO);
  await expect.poll(() => states).toContain('running');
  await out.close();
  await expect.poll(() => states.slice(-3)).toEqual(['running', 'idle', 'suspended']);
});

test('without the policy there is no sink, default or link', async () => {
  const { core, graph } = await serverForTest({ policy: false });
  expect([names(graph), graph.getDefault('sink')]).toEqual([[], undefined]);
  await expect(openPlayback(core, { ...STEREO, timeout: 200 })).rejects.toMatchObject({
    code: 'ERR_TIMEOUT',
  });
});

test('a default that a client deletes comes back', async () => {
  const { core, graph } = await serverForTest();
  await (await bindFirst(core, 'Metadata', 'default')).set(0, 'default.audio.sink', null);
  await graph.sync();
  await expect.poll(() => graph.getDefault('sink')?.name).toBe('auto_null');
});

test('a null node that calls itself a stream is made at once', async () => {
  const { core, graph } = await serverForTest();
  const props = {
    'media.class': 'Stream/Input/Audio',
    'target.object': 'absent',
    'node.dont-fallback': true,
  };
  await core.createObject('adapter', 'Node', nullSink('odd', props));
  expect((await graph.waitForNode({ name: 'odd' })).props['node.autoconnect']).toBe('false');
});
