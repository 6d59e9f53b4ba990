import { once } from 'node:events';
import { exportNode } from '@pipewire-ts/stream';
import {
  firstDifference,
  noise,
  offCore,
  stockPlay,
  stockRecord,
  trimSilence,
} from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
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
