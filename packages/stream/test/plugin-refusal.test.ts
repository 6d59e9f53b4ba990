import { exportNode, openVideoCapture } from '@pipewire-ts/stream';
import { releases } from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';

// 0.3.65 does not tell the consumer of a refusal.
describeEachDaemon(
  'a plugin that has refused a link',
  (rig) => {
    test('runs for the next one', async () => {
      const core = await connectForTest(rig.daemon);
      const plugin = new URL('plugins/busy-at-first.js', import.meta.url);
      const node = await exportNode(core, plugin, { name: 'camera' });
      const errors = [];
      node.on('error', ({ message }) => errors.push(message));
      await expect(openVideoCapture(core, { target: 'camera' })).rejects.toThrow();
      expect(errors).toContain('The camera is busy');

      node.postMessage('free');
      const capture = await openVideoCapture(core, { target: 'camera' });
      const { value: frame } = await capture[Symbol.asyncIterator]().next();
      expect([...frame.planes[0].data]).toEqual([7, 7, 7, 7]);
    });
  },
  releases.slice(1),
);
