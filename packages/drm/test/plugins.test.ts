import { writeFileSync } from 'node:fs';
import { makeDeviceId } from '@pipewire-ts/drm';
import { defineNode } from '@pipewire-ts/spa-node';
import { daemons, gstRecord, waitFor, waitForOutputs } from '@pipewire-ts/testing';
import { describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';
import { gpu } from './made-up.js';
import { link, screen, startCompositor, startPlugin, startViewer } from './peers.js';

const SINK = { role: 'sink' };
const TIMED = { driver: 'timer' };
const picture = (memory, n = 1) => ({ memory, pixels: [...screen(n)] });

test('dmaBuf has to be a result of dmaBufSupport', () => {
  const inputs = { in: { kind: 'video', dmaBuf: true } };
  expect(() => defineNode({ name: 'wrong', inputs, create() {} })).toThrow(/dmaBufSupport/);
});

describeEachDaemon("a plugin's video port with dmaBuf", (rig) => {
  test('sends DMA-BUFs to libpipewire, also after a reload, and shared memory to GStreamer', async () => {
    const { name, node } = await startPlugin(rig.daemon, { role: 'source' }, TIMED);
    // Its params must not spoil the JSON of pw-dump.
    expect(await rig.daemon.findNode(name)).toBeDefined();
    const viewer = startViewer(rig.daemon, { target: name });
    expect(await viewer.line(0)).toBe('DmaBuf -1 42');
    await node.reload();
    expect(await viewer.line(viewer.lines().length + 8)).toBe('DmaBuf -1 42');
    await viewer.stop();
    const other = await startPlugin(rig.daemon, { role: 'source' }, TIMED);
    const bytes = await gstRecord(rig.daemon, other.name, 'video/x-raw,format=RGBA')(512);
    expect(new Set(bytes)).toEqual(new Set([42]));
  });

  test.each([
    ['a screen', {}],
    ['a camera', { camera: 1 }],
  ])('reads the DMA-BUFs of %s', async (_, habits) => {
    const sink = await startPlugin(rig.daemon, SINK);
    const compositor = await startCompositor(rig.daemon, habits);
    await sink.watch(compositor);
    expect(await sink.told(0)).toMatchObject(picture('DmaBuf'));
    compositor.signal('SIGUSR1');
    expect(await sink.told(1)).toMatchObject(picture('DmaBuf', 2));
  });

  test.each([
    ['a screen', {}],
    ['a camera', { camera: 1 }],
  ])('falls back before the only frame of %s, if its buffers do not map', async (_, habits) => {
    const sink = await startPlugin(rig.daemon, SINK);
    await sink.watch(await startCompositor(rig.daemon, { dma: 'write-only', once: 1, ...habits }));
    const frame = await waitFor('a frame', () => sink.messages.find(({ memory }) => memory));
    expect(frame).toMatchObject(picture('MemFd'));
    expect(sink.messages[0]).toEqual({ fallback: 'ERR_PERMISSION_DENIED' });
  });

  test('outlives a producer whose shared memory does not map', async () => {
    const sink = await startPlugin(rig.daemon, SINK);
    const faults = { dma: 'write-only', shm: 'write-only' };
    await sink.watch(await startCompositor(rig.daemon, faults));
    const { error } = await waitFor('an error', () => sink.messages.find(({ error }) => error));
    expect([error.code, sink.node.closed]).toEqual(['ERR_UNSUPPORTED', false]);
  });

  test('filters from one DMA-BUF to another', async () => {
    const filter = await startPlugin(rig.daemon, { role: 'filter' });
    const viewer = startViewer(rig.daemon, {});
    await link(rig.daemon, filter.name, viewer.name);
    await filter.watch(await startCompositor(rig.daemon, { moving: 1 }));
    // The first byte of the screen counts its frames up.
    const lines = [await viewer.line(0), await viewer.line(1)].map((line) => line.split(' '));
    expect(lines.map(([memory]) => memory)).toEqual(['DmaBuf', 'DmaBuf']);
    expect([lines[0][2] - lines[1][2] > 0, lines[0][2] > 128]).toEqual([true, true]);
  });
});

describeEachDaemon(
  "a plugin's negotiation of devices",
  (rig) => {
    const texture = (minor) => `texture on ${gpu(minor)} with rows of 64`;
    const GNOME = { says: '1', devices: '{"available-devices:": ["c9e2000000000000"]}' };

    test('gives an output the device that its consumer names', async () => {
      const { name } = await startPlugin(rig.daemon, { role: 'source' }, TIMED);
      const viewer = startViewer(rig.daemon, { target: name, says: '1', names: 201 });
      expect(await viewer.line(0)).toBe('DmaBuf 201 42');
    });

    test.each([
      ['names', { says: '1', names: 201 }, gpu(201)],
      ['only lists, as GNOME 51 does', GNOME, undefined],
    ])('imports on the device that a producer %s', async (_, habits, device) => {
      const sink = await startPlugin(rig.daemon, { ...SINK, ownImport: true });
      await sink.watch(await startCompositor(rig.daemon, { ...habits, dma: 'write-only' }));
      expect(await sink.told(0)).toEqual({ memory: 'DmaBuf', resource: texture(201), device });
    });

    test("moves to another device of upstream's video-src-fixate when an import fails", async () => {
      const [first, second] = [100, 200].map((number) => makeDeviceId(number, number));
      const args = { ...SINK, ownImport: true, devices: [first, second], refuses: first };
      const sink = await startPlugin(rig.daemon, args);
      const source = rig.daemon.spawn(rig.daemon.release.example('video-src-fixate'));
      onTestFinished(() => source.stop());
      await sink.watch({ name: 'video-src-fixate' });
      expect(await sink.told(1)).toMatchObject({ memory: 'DmaBuf', device: second });
      expect(sink.messages[0]).toEqual({ fallback: 'No' });
    });

    test('starts afresh with the next producer', async () => {
      const sink = await startPlugin(rig.daemon, SINK);
      const faulty = await startCompositor(rig.daemon, { dma: 'write-only' });
      await sink.watch(faulty);
      await waitFor('a frame', () => sink.messages.some(({ memory }) => memory === 'MemFd'));
      await faulty.stop();
      const next = await startCompositor(rig.daemon);
      const count = sink.messages.length;
      await sink.watch(next);
      expect(await sink.told(count)).toMatchObject(picture('DmaBuf'));
    });
  },
  daemons.slice(-2),
);

describeEachDaemon(
  'a plugin that the daemon hosts',
  (rig) => {
    test('negotiates DMA-BUFs and their device', async () => {
      writeFileSync(
        `${rig.daemon.folder}/pipewire/pipewire.conf.d/gpu.conf`,
        `context.spa-libs = { "my.gpu" = "${import.meta.dirname}/gpu-plugin.js" }
        context.objects = [ { factory = spa-node-factory
          args = { factory.name = my.gpu node.name = hosted role = source } } ]`,
      );
      await rig.daemon.restart();
      await waitForOutputs(rig.daemon, 'hosted');
      const viewer = startViewer(rig.daemon, { target: 'hosted', says: '1', names: 201 });
      expect(await viewer.line(0)).toBe('DmaBuf 201 42');
    });
  },
  daemons.slice(-1),
);

describeEachDaemon("a plugin's input of DMA-BUFs", (rig) => {
  test('gets frames from each of several producers in turn', async () => {
    const sink = await startPlugin(rig.daemon, SINK);
    for (let round = 0; round < 4; round++) {
      const compositor = await startCompositor(rig.daemon, { moving: 1 });
      const count = sink.messages.length;
      await sink.watch(compositor);
      await waitFor(`frames from producer ${round}`, () => sink.messages.length > count + 3);
      expect(sink.messages.at(-1)).toMatchObject({ memory: 'DmaBuf' });
      await compositor.stop();
    }
  });
});
