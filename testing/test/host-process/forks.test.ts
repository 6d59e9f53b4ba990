import { releases } from '@pipewire-ts/testing';
import { describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { runLimited } from './rig.js';

describeEachDaemon(
  'a process that starts programs',
  (rig) => {
    // A page fault is what makes a thread wait for a fork, and unlike lateness it can be counted.
    test.for([
      ['as it is', []],
      ["under a time limit, whose guard's signals reach the data thread", ['--rttime=80000']],
    ])('has no page fault on the data thread, %s', async ([, limits]) => {
      const program = `${import.meta.dirname}/forks.js`;
      const output = await runLimited(rig.daemon, limits, program).output();
      expect(JSON.parse(output)).toEqual({ faults: 0, children: 'ab'.repeat(20) });
    });
  },
  releases.slice(-1),
  { lockstep: false },
);
