import { truncateSync, writeFileSync } from 'node:fs';
import { isRoot, releases, scratchFile } from '@pipewire-ts/testing';
import { describeEachDaemon, realtimeKitForTest } from '@pipewire-ts/testing/suites';
import { beforeAll, describe, expect, test } from 'vitest';
import { runLimited, runWithKit, runWithKitOnOneCore } from './rig.js';

const BUSY = ['--expose-gc', `${import.meta.dirname}/busy.js`];
const WORKS = ['process', 'message', 'timer', 'collection', 'nothing'];

describeEachDaemon(
  'a process with a limit on realtime work',
  (rig) => {
    let largeFile;
    beforeAll(() => {
      writeFileSync((largeFile = scratchFile(rig.daemon, 'raw')), '');
      truncateSync(largeFile, 2 ** 29);
    });

    async function busy(limit, works) {
      const child = runLimited(rig.daemon, [`--rttime=${limit}`], ...BUSY, largeFile, ...works);
      return JSON.parse(await child.output());
    }

    describe.runIf(isRoot)('and the right to realtime priority', () => {
      test.for(['80000:80000', '80000:unlimited', '100000:200000'])(
        'outlives a busy plugin under %s, which gets its priority back',
        async (limit) => expect(await busy(limit, WORKS)).toEqual(WORKS.map(() => true)),
      );

      test('outlives a plugin that is busy within one system call', async () => {
        expect(await busy('80000:80000', ['read', 'nothing'])).toEqual([true, true]);
      });

      test.for(['0:0', '5000:200000'])('does without the priority under %s', async (limit) => {
        expect(await busy(limit, ['process'])).toEqual([false]);
      });

      test('outlives cycles on demand, and the data thread keeps its priority', async () => {
        const program = `${import.meta.dirname}/demand.js`;
        expect(await runLimited(rig.daemon, ['--rttime=80000'], program).output()).toBe('true\n');
      });
    });

    test.runIf(isRoot)("outlives that system call under RealtimeKit's limit", async () => {
      const kit = await realtimeKitForTest('--rttime-usec-max=80000');
      const child = runWithKit(rig.daemon, kit, ...BUSY, largeFile, 'read', 'nothing');
      expect(JSON.parse(await child.output())).toEqual([true, false]);
    });

    test.runIf(isRoot).for([
      ['with a priority of its own', [], [], [true, false]],
      ['with a borrowed priority', [], ['--as-fifth'], [true, false]],
      ['with too few requests left to guard it', ['--actions-per-burst-max=1'], [], [false, false]],
    ])('outlives a long system call on one core, %s', async ([, quota, flags, realtime]) => {
      const kit = await realtimeKitForTest('--rttime-usec-max=80000', ...quota);
      const args = [...BUSY, ...flags, largeFile, 'random', 'nothing'];
      const output = await runWithKitOnOneCore(rig.daemon, kit, ...args).output();
      expect(JSON.parse(output)).toEqual(realtime);
    });
  },
  releases.slice(-1),
  { lockstep: false },
);
