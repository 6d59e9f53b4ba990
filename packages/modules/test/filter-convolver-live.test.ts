import { writeAudio } from '@pipewire-ts/files';
import { openFilterChain } from '@pipewire-ts/modules';
import { noise, releases, scratchFile, stockPlay, stockRecord } from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { whilePlaying } from './compare.js';

describeEachDaemon(
  'a live convolver',
  (rig) => {
    test('forgets its tail in a pause', async () => {
      const { daemon } = rig;
      // Ten seconds, so that it has partitions of all three lengths, and outlasts the test.
      const filename = scratchFile(daemon, 'wav');
      await writeAudio(filename, noise(480_000), { rate: 48_000, channels: 1 });
      const chain = await openFilterChain(await connectForTest(daemon), {
        'filter.graph': { nodes: [{ type: 'builtin', label: 'convolver', config: { filename } }] },
        'audio.position': ['FL', 'FR'],
        'capture.props': { 'node.name': 'hall', 'media.class': 'Audio/Sink' },
        'playback.props': { 'target.object': 'speakers', 'node.passive': true },
      });
      const stop = await stockRecord(daemon);
      await stockPlay(daemon, noise(2 * 10_000), 'hall');
      expect((await stop()).some(Boolean)).toBe(true);
      await expect.poll(() => chain.capture.flowing || chain.playback.flowing).toBe(false);
      const heard = await whilePlaying(daemon, 'hall', [0, 0], async () =>
        (await stockRecord(daemon))(),
      );
      expect(heard.length).toBeGreaterThan(0);
      expect(heard.some(Boolean)).toBe(false);
    });
  },
  releases.slice(-1),
);
