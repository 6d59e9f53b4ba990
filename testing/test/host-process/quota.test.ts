import { isRoot, releases } from '@pipewire-ts/testing';
import { describeEachDaemon, realtimeKitForTest } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { runWithKit } from './rig.js';

const SOUNDS = `${import.meta.dirname}/sounds.js`;
const PROBE = `import('@pipewire-ts/spa-node').then((spa) => spa.probeRealtime()).then(console.log)`;

describeEachDaemon(
  "30 sounds in a row, with RealtimeKit's priority",
  (rig) => {
    test.runIf(isRoot).for([
      ['streams', 1, {}],
      ['connections', 1, {}],
      ['workers', 1, {}],
      // A borrowed priority is lost at an overrun, as any other is.
      ['plugins', 6, { overrun: [true, true, false] }],
      ["workers' plugins", 6, {}],
      ['six plugins at a time', 11, {}],
    ])('as %s all have it, for %i of its requests', async ([way, requests, more]) => {
      // One request is left for another program, in a period that a slow machine cannot outlast.
      const quota = [`--actions-per-burst-max=${requests + 1}`, '--actions-burst-sec=600'];
      const kit = await realtimeKitForTest(...quota);
      const run = (...args) => runWithKit(rig.daemon, kit, ...args).output();
      expect(JSON.parse(await run(SOUNDS, way))).toEqual({ realtime: 30, ...more });
      expect(await run('-e', PROBE)).toBe('granted\n');
    });
  },
  releases.slice(-1),
  { lockstep: false },
);
