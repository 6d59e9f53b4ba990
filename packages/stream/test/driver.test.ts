import { openGraph } from '@pipewire-ts/client';
import { exportNode, openVirtualSink, openVirtualSource } from '@pipewire-ts/stream';
import {
  firstDifference,
  noise,
  releases,
  stockPlay,
  stockRecord,
  trimSilence,
  waitFor,
} from '@pipewire-ts/testing';
import {
  connectForTest,
  daemonForTest,
  describeEveryDaemon,
  describeEachRelease,
} from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import {
  captureDriver,
  collect,
  collectSamples,
  concat,
  counting,
  plugin,
  STEREO,
} from './helpers.js';

describeEveryDaemon('a node that drives', (rig) => {
  const samples = noise(2 * 20_001);

  test('from a timer feeds pw-record, and pw-top shows it as the driver', async () => {
    const core = await connectForTest(rig.daemon);
    const source = await openVirtualSource(core, { ...STEREO, name: 'clocked', driver: 'timer' });
    const stop = await stockRecord(rig.daemon, { target: 'clocked', monitor: false });
    await Promise.all([source.write(samples), source.drain()]);
    expect(source.driving).toBe(true);
    // The oldest pw-top has no batch mode.
    if (rig.daemon.release.name !== '0.3.65') {
      const table = await rig.daemon.run('pw-top', '-b', '-n', '3');
      expect(table).toMatch(/R +\d+ +2048 +48000 .* S16LE 2 48000 clocked\nR .* [+=] recorder/);
    }
    expect(firstDifference(trimSilence(await stop(), 2), samples)).toBe(-1);
  });

  test('from a timer takes what pw-play plays', async () => {
    const core = await connectForTest(rig.daemon);
    const sink = await openVirtualSink(core, { ...STEREO, name: 'clocked-sink', driver: 'timer' });
    const stop = collectSamples(sink);
    const playing = stockPlay(rig.daemon, samples, 'clocked-sink');
    await waitFor('the sink to drive', () => sink.driving);
    await playing;
    expect(firstDifference(await stop(), samples)).toBe(-1);
  });

  test('on demand runs one cycle for each trigger, through a stock node', async () => {
    const core = await connectForTest(rig.daemon);
    const counter = await exportNode(core, plugin('counter'), { driver: 'demand' });
    expect(await counter.trigger()).toBe(false);
    const stop = collect(await captureDriver(rig.daemon, core, counter));
    expect(await Promise.all(Array.from({ length: 20 }, () => counter.trigger()))).not.toContain(
      false,
    );
    await rig.daemon.dump();
    const heard = concat((await stop()).map((chunk) => chunk.samples));
    expect([heard.length / 2, counter.xruns]).toEqual([20 * 2048, 0]);
    expect(firstDifference(heard, counting(20 * 2048))).toBe(-1);
  });

  test('trigger needs the option', async () => {
    const node = await exportNode(await connectForTest(rig.daemon), plugin('counter'));
    await expect(node.trigger()).rejects.toThrow(/driver: 'demand'/);
  });
});

describeEachRelease(
  'a driver whose daemon runs on another core',
  (release) => {
    test('sees each cycle end, though the daemon marks it as finished at once', async () => {
      const daemon = await daemonForTest(release, { lockstep: false });
      const core = await connectForTest(daemon);
      const counter = await exportNode(core, plugin('counter'), { driver: 'demand' });
      const graph = await openGraph(core);
      await graph.link(graph.nodes.get(counter.id), await graph.waitForNode({ name: 'speakers' }));
      await daemon.waitForLinks('counter', 2);
      for (let i = 0; i < 40; i++)
        expect([await counter.trigger(), counter.xruns]).toEqual([true, 0]);
    });
  },
  releases.slice(0, 1),
);
