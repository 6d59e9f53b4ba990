import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { openGraph } from '@pipewire-ts/client';
import {
  exportNode,
  openMidiInput,
  openMidiOutput,
  openPlayback,
  openVideoCapture,
} from '@pipewire-ts/stream';
import {
  firstDifference,
  releases,
  scratchFile,
  stockRecord,
  trimSilence,
  waitFor,
} from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { collect, nextFrames, plugin, STEREO } from './helpers.js';

async function load(daemon, name, options) {
  const core = await connectForTest(daemon);
  const node = await exportNode(core, name.includes('/') ? name : plugin(name), options);
  const said = [];
  node.on('message', (data) => said.push(data));
  const next = (word) =>
    waitFor(`'${word}'`, () => {
      const index = said.findIndex((words) => words[0] === word);
      return (
        index >= 0 &&
        said
          .splice(0, index + 1)
          .at(-1)
          .slice(1)
      );
    });
  return { core, node, said, next };
}

describeEachDaemon('a plugin', (rig) => {
  const link = (...ends) => rig.daemon.run('pw-link', ...ends);

  test('is told of its arguments, its start, the clock, its pause and its suspension', async () => {
    const { node, next } = await load(rig.daemon, 'probe', { args: { answer: 42 } });
    expect(await next('create')).toEqual([{ answer: 42 }]);
    await link('probe:out', 'speakers:playback_FL');
    expect(await next('start')).toEqual([48000, 2048, false]);
    node.postMessage(['clock']);
    const [now, time, position, ...rest] = await next('clock');
    expect([position % 2048, ...rest]).toEqual([0, 2048, 'stopped']);
    expect(time).toBeLessThan(now + 0.001);
    expect(time).toBeGreaterThan(now - 30);
    await link('-d', 'probe:out', 'speakers:playback_FL');
    await next('pause');
    await rig.daemon.run('pw-cli', 'send-command', `${node.id}`, 'Suspend', '{}');
    await next('suspend');
  });

  test('has typed props that pw-cli reads and sets', async () => {
    const { node, next } = await load(rig.daemon, 'probe');
    const infos = await rig.daemon.run('pw-cli', 'enum-params', 'probe', 'PropInfo');
    expect(infos).toMatch(/"steps".*Int 3.*Int 1.*Int 8.*"on".*Bool true.*"wave".*"square"/s);
    await rig.daemon.run(
      'pw-cli',
      'set-param',
      'probe',
      'Props',
      '{ volume = 0.5 params = [ "steps" 99 "on" false "wave" "square" ] }',
    );
    const changed = { level: 0.5, steps: 8, on: false, wave: 'square' };
    expect([await next('props'), node.getProps()]).toEqual([[changed], changed]);
    await expect(node.setProps({ wave: 'saw' })).rejects.toThrow('one of sine, square');
    await expect(node.setProps({ steps: 1.5 })).rejects.toThrow('an integer from 1 to 8');

    node.postMessage(['addProps', { label: { default: 'a' } }]);
    node.postMessage(['setProps', { label: 'from within' }]);
    await waitFor('the new prop', async () =>
      /"label"\s+String "from within"/.test(
        await rig.daemon.run('pw-cli', 'enum-params', 'probe', 'Props'),
      ),
    );
  });

  test('adds and removes ports while it runs', async () => {
    const { node } = await load(rig.daemon, 'probe');
    const ports = async () =>
      (await link('-o'))
        .match(/(?<=probe:).*/g)
        .sort()
        .join(' ');
    const stop = await stockRecord(rig.daemon);
    await link('probe:out', 'speakers:playback_FL');
    for (const message of [['grow', 'a'], ['grow', 'b'], ['shrink'], ['grow', 'c']])
      node.postMessage(message);
    await waitFor('the ports', async () => (await ports()) === 'b c out');
    await link('probe:c', 'speakers:playback_FR');
    await rig.daemon.waitForLinks('probe', 2);
    expect([...(await stop()).subarray(-2)]).toEqual([0, 8192]);
    node.postMessage(['grow', 'b']);
    expect((await once(node, 'error'))[0].message).toMatch(/named 'b' already/);
  });

  test('publishes its latency, properties and params of its own', async () => {
    const { core, node, next } = await load(rig.daemon, 'probe');
    node.postMessage(['setLatency', { frames: 480, seconds: 0.005 }]);
    node.postMessage(['setNodeProps', { 'node.nick': 'Probe' }]);
    node.postMessage(['setParam', 'ProcessLatency', [{ rate: 7 }]]);
    const out = await openPlayback(core, { ...STEREO, name: 'before', autoconnect: false });
    await link('before:output_FL', 'probe:in');
    await waitFor('the latency', () => out.getTime().delay > 0.01);
    expect(out.getTime().delay).toBeCloseTo(0.015, 6);
    expect((await rig.daemon.findNode('probe')).info.props['node.nick']).toBe('Probe');
    await rig.daemon.run('pw-cli', 'set-param', 'probe', 'ProcessLatency', '{ rate = 9 }');
    expect(await next('param')).toEqual(['ProcessLatency', { rate: 9 }]);
  });

  test('can end itself with an error that keeps its code', async () => {
    const { node } = await load(rig.daemon, 'probe');
    node.postMessage(['fail']);
    expect((await once(node, 'error'))[0]).toMatchObject({ code: 'ENODEV', message: 'Unplugged' });
    expect(node.closed).toBe(true);
  });

  test('passes MIDI on at its offsets', async () => {
    const { core } = await load(rig.daemon, 'transpose');
    const stop = collect(await openMidiInput(core, { target: 'transpose' }));
    const out = await openMidiOutput(core, { target: 'transpose' });
    const start = out.currentTime + 0.3;
    await out.send([0x90, 60, 100], start + 5 / 48000);
    await out.send([0xf0, 1, 2, 3, 4, 5, 6, 7, 0xf7], start + 700 / 48000);
    await out.drain();
    const heard = await stop();
    expect(heard.map(({ data }) => [...data])).toEqual([
      [0x90, 72, 100],
      [0xf0, 1, 2, 3, 4, 5, 6, 7, 0xf7],
    ]);
    expect(Math.round((heard[1].time - heard[0].time) * 48000)).toBe(695);
  });

  test('with a pcm port is a device that drives from its own timer', async () => {
    const { node, said } = await load(rig.daemon, 'ticking');
    const stop = await stockRecord(rig.daemon, { target: 'ticking', monitor: false, channels: 1 });
    expect(node.driving).toBe(true);
    const heard = trimSilence(await stop(), 1);
    expect(said).toEqual([{ format: 'S16BE', rate: 48000, channels: 1, positions: ['MONO'] }]);
    expect(heard.length).toBeGreaterThan(4096);
    expect(
      firstDifference(
        heard,
        heard.map((_, i) => ((heard[0] - 1 + i) % 32767) + 1),
      ),
    ).toBe(-1);
  });

  test('sends video from buffers of its own', async () => {
    const { core } = await load(rig.daemon, 'own-buffers');
    const frames = (await openVideoCapture(core, { target: 'own-buffers' }))[
      Symbol.asyncIterator
    ]();
    const seen = await nextFrames(frames, 10, ({ header, planes }) => ({
      header,
      planes: planes.map(({ data, stride }) => [stride, ...new Set(data)]),
    }));
    for (const { header, planes } of seen)
      expect([header.pts, planes]).toEqual([
        12_500_000_000n,
        [
          [32, header.sequence + 1],
          [32, header.sequence + 101],
        ],
      ]);
  });

  test('is reloaded with its links and props, and runs on if the new code is broken', async () => {
    const file = scratchFile(rig.daemon, 'mjs');
    const write = (level) =>
      writeFileSync(
        file,
        `export default { name: 'edited', outputs: { out: 'audio' }, props: { gain: { default: 1 } },
          create: () => ({ process: ({ outputs, props }) => void outputs.out.fill(${level} * props.gain) }) };`,
      );
    const level = async () => (await (await stockRecord(rig.daemon))()).at(-2);
    write(0.5);
    const { node } = await load(rig.daemon, file);
    await node.setProps({ gain: 0.5 });
    await link('edited:out', 'speakers:playback_FL');
    expect(await level()).toBe(8192);
    write('(');
    await expect(node.reload()).rejects.toMatchObject({ code: 'ERR_INVALID_PLUGIN' });
    expect(await level()).toBe(8192);
    write(0.25);
    await node.reload();
    expect(await level()).toBe(4096);
  });
});

describeEachDaemon(
  "a plugin's thread",
  (rig) => {
    test('leaves its core to other threads while its event loop keeps turning', async () => {
      const { node, next } = await load(rig.daemon, 'restless');
      node.postMessage(3200);
      const [sleeps] = await next('slept');
      expect(sleeps).toBeGreaterThan(100);
    });

    test('runs what a cycle has deferred, while cycles come', async () => {
      const { node, next } = await load(rig.daemon, 'deferring');
      await rig.daemon.run('pw-link', 'deferring:out', 'speakers:playback_FL');
      for (const way of ['promise', 'nextTick', 'immediate', 'unreferenced', 'timer']) {
        node.postMessage(way);
        await next(way);
      }
    });

    test('allocates nothing on the JavaScript heap in a cycle', async () => {
      const { core, node, said } = await load(rig.daemon, 'frugal', { driver: 'demand' });
      const graph = await openGraph(core);
      const peer = await exportNode(core, plugin('transpose'));
      const stream = await openVideoCapture(core, { name: 'viewer', autoconnect: false });
      for (const ends of [
        ['frugal:notes', 'transpose:in'],
        ['frugal:video', 'viewer:input'],
      ])
        await rig.daemon.run('pw-link', ...ends);
      await waitFor(
        'the links',
        () => node.driving && stream.flowing && graph.nodes.get(peer.id).state === 'running',
      );
      const reading = (async () => {
        for await (const frame of stream) void frame;
      })();
      await Promise.all(
        Array.from({ length: 20 }, async () => {
          for (let i = 0; i < 1000; i++) await node.trigger();
        }),
      );
      await waitFor('the figures', () => said.length === 20);
      await Promise.all([stream.close(), reading]);
      // Measuring allocates a few kilobytes, and one number in each cycle would add 12,000 bytes.
      const settled = said.slice(-5).filter((growth) => growth >= 0);
      expect(Math.min(...settled)).toBeLessThan(6000);
    });
  },
  releases.slice(-1),
);
