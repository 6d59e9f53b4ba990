import { once } from 'node:events';
import { exportNode } from '@pipewire-ts/stream';
import {
  firstDifference,
  noise,
  offCore,
  releases,
  stockPlay,
  stockRecord,
  trimSilence,
} from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test, vi } from 'vitest';
import { plugin } from './helpers.js';

describeEachDaemon('an exported node', (rig) => {
  test('is taken out of the graph when process never returns, and others play on', async () => {
    const stop = await stockRecord(rig.daemon);
    const node = await exportNode(await connectForTest(rig.daemon), plugin('stuck'));
    const failed = once(node, 'error');
    await offCore(async () => {
      await rig.daemon.run('pw-link', 'stuck:out', 'speakers:playback_FL');
      expect((await failed)[0].message).toContain('has not returned');
      await node.close();
    });
    const samples = noise(10_002);
    await stockPlay(rig.daemon, samples);
    expect(firstDifference(trimSilence(await stop(), 2), samples)).toBe(-1);
  });
});

describeEachDaemon(
  'a shared worker',
  (rig) => {
    test('ends all of its plugins when one never returns, and names that one', async () => {
      const core = await connectForTest(rig.daemon);
      const open = (name) => exportNode(core, plugin(name), { worker: 'effects' });
      const nodes = [await open('mate'), await open('stuck'), await open('mate')];
      const failed = Promise.all(nodes.map((node) => once(node, 'error')));
      await offCore(async () => {
        await rig.daemon.run('pw-link', 'stuck:out', 'speakers:playback_FL');
        for (const [{ message }] of await failed)
          expect(message).toMatch(/process function of stuck has not returned.*worker 'effects'/);
        expect((await open('mate')).closed).toBe(false);
        await Promise.all(nodes.map((node) => node.close()));
      });
    });
  },
  releases.slice(-1),
);

describeEachDaemon(
  'the watchdog',
  (rig) => {
    test('rests while cycles come and end, and still notices one that does not', async () => {
      const node = await exportNode(await connectForTest(rig.daemon), plugin('stuck-later'));
      await rig.daemon.run('pw-link', 'stuck-later:out', 'speakers:playback_FL');
      // Each check reads the heartbeat.
      const reads = vi.spyOn(Atomics, 'load');
      onTestFinished(() => reads.mockRestore());
      await once(node, 'message');
      expect(reads).toHaveBeenCalled();
      do {
        reads.mockClear();
        await once(node, 'message');
      } while (reads.mock.calls.length > 0);
      const failed = once(node, 'error');
      await offCore(async () => {
        node.postMessage('hang');
        expect((await failed)[0].message).toContain('process function of stuck-later has not');
        await node.close();
      });
    });
  },
  releases.slice(-1),
);
