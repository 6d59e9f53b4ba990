import { once } from 'node:events';
import { exportNode, openCapture, openPlayback, openVirtualSink } from '@pipewire-ts/stream';
import {
  daemons,
  firstDifference,
  noise,
  stockPlay,
  stockRecord,
  trimSilence,
  waitFor,
} from '@pipewire-ts/testing';
import { connectForTest, daemonForTest, describeEachRelease } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { collectSamples, plugin, STEREO } from './helpers.js';

describeEachRelease(
  'with reconnect',
  (release) => {
    test('streams and nodes come back after a restart, with their data and volume', async () => {
      const daemon = await daemonForTest(release);
      const core = await connectForTest(daemon, { reconnect: true });
      const out = await openPlayback(core, {
        ...STEREO,
        target: 'speakers',
        name: 'out',
        volume: 0.5,
      });
      const mic = await openCapture(core, { ...STEREO, target: 'speakers', name: 'mic' });
      const sink = await openVirtualSink(core, {
        ...STEREO,
        name: 'ours',
        props: { 'priority.session': -1 },
      });
      const node = await exportNode(core, plugin('counter'));
      const stops = [mic, sink].map(collectSamples);
      const all = [out, mic, sink, node];
      const events = all.map((each) => {
        const seen = [];
        for (const name of ['disconnect', 'reconnect', 'close'])
          each.on(name, () => seen.push(name));
        return seen;
      });
      const samples = noise(2 * 5001).map((sample) => (sample & ~7) | 8);
      await out.pause();
      const playing = Promise.all([out.write(samples), out.drain()]);

      await daemon.restart();
      await waitFor('all to be back', () => events.every((seen) => seen.length === 2));
      expect(events).toEqual(all.map(() => ['disconnect', 'reconnect']));
      expect((await daemon.findNode('counter')).id).toBe(node.id);
      await daemon.waitForLinks('mic', 2);
      const stop = await stockRecord(daemon);
      await Promise.all([out.resume(), playing]);
      const quieter = samples.map((sample) => sample / 8);
      expect(firstDifference(trimSilence(await stop(), 2), quieter)).toBe(-1);
      expect(firstDifference(await stops[0](), quieter)).toBe(-1);
      await stockPlay(daemon, samples, 'ours');
      expect(firstDifference(await stops[1](), samples)).toBe(-1);
    });

    test('closing the core while it waits for a daemon ends its streams', async () => {
      const daemon = await daemonForTest(release);
      const core = await connectForTest(daemon, { reconnect: true });
      const out = await openPlayback(core, STEREO);
      await Promise.all([once(out, 'disconnect'), daemon.pipewire.stop()]);
      const waiting = out.write(noise(2 * 48_000));
      await out.setVolume(0.5);
      expect([out.id, out.flowing]).toEqual([-1, false]);
      await Promise.all([
        core.close(),
        expect(waiting).rejects.toMatchObject({ code: 'ERR_CLOSED' }),
      ]);
    });
  },
  daemons,
);
