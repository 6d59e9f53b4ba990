import { releases } from '@pipewire-ts/testing';
import { describeEachDaemon } from '@pipewire-ts/testing/suites';
import { beforeAll, expect, test } from 'vitest';
import { sized, timeout } from './size.js';

const COUNT = sized(15, 2000);
const MB = 2 ** 20;

describeEachDaemon(
  `opening and closing ${COUNT} times`,
  (rig) => {
    beforeAll(() => rig.daemon.addSink('other', ['FL', 'FR']));

    test.for(['playback', 'capture', 'loopback', 'midi', 'video', 'plugin'])(
      '%s leaves fds, mappings, threads and memory flat',
      { timeout },
      async (kind) => {
        const script = `${import.meta.dirname}/churn.js`;
        const output = await rig.daemon.spawnNode('--expose-gc', script, kind, `${COUNT}`).output();
        const { before, after, opened, interrupted } = JSON.parse(output);
        expect(opened).toBeGreaterThan(COUNT / 2);
        expect(interrupted).toBeGreaterThan(0);
        expect(after.held).toEqual(before.held);
        // Compiled code still grows a little. In the long form, a leak of 1 kB a cycle fails.
        expect(after.heap - before.heap, output).toBeLessThan(1.5 * MB);
        expect(after.rss - before.rss, output).toBeLessThan(24 * MB);
      },
    );
  },
  releases.slice(-1),
  { lockstep: false },
);
