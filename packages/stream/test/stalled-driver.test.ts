// Each check is a least distance between cycles, which a slow machine can only add to.
import { setTimeout as sleep } from 'node:timers/promises';
import { openGraph } from '@pipewire-ts/client';
import { exportNode } from '@pipewire-ts/stream';
import { daemons, waitFor } from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { plugin } from './helpers.js';

const PERIOD = 2048 / 48000;
/** More than two periods, and far from the time after which a plugin counts as stuck. */
const STALL_MS = 120;
const CYCLES_AFTER = 12;

/** Links a timekeeper to the speakers, and gives the list to which it adds its cycles. */
async function startTimekeeper(daemon, options) {
  const core = await connectForTest(daemon);
  const node = await exportNode(core, plugin('timekeeper'), options);
  const cycles = [];
  node.on('message', (cycle) => cycles.push(cycle));
  const graph = await openGraph(core);
  await graph.link(graph.nodes.get(node.id), await graph.waitForNode({ name: 'speakers' }));
  // The first cycles of a driver have rules of their own.
  await waitFor('some cycles', () => cycles.length > 8);
  return { node, cycles };
}

/** How many periods after `time` each of the next cycles starts. */
async function startsAfter(time, cycles) {
  const later = () => cycles.filter(({ start }) => start > time);
  await waitFor('the cycles after the stall', () => later().length >= CYCLES_AFTER);
  return later()
    .slice(0, CYCLES_AFTER)
    .map(({ start }) => (start - time) / PERIOD);
}

describeEachDaemon(
  'a timer driver that is held up within a cycle',
  (rig) => {
    async function startsAfterStall() {
      const { node, cycles } = await startTimekeeper(rig.daemon, { driver: 'timer' });
      expect(node.driving).toBe(true);
      node.postMessage(STALL_MS);
      const { end } = await waitFor('the stall', () => cycles.find(({ heldUp }) => heldUp));
      return startsAfter(end, cycles);
    }

    test('leaves its followers half a period for that cycle', async () => {
      expect((await startsAfterStall())[0]).toBeGreaterThan(0.499);
    });

    test('does not make up for the cycles that it has missed', async () => {
      expect((await startsAfterStall()).at(-1)).toBeGreaterThan(CYCLES_AFTER - 1);
    });
  },
  daemons,
  { lockstep: false },
);

describeEachDaemon(
  'a server that is stopped and continued',
  (rig) => {
    test('does not make up for the cycles that it has missed', async () => {
      const { cycles } = await startTimekeeper(rig.daemon);
      const server = rig.daemon.pipewire.process;
      server.kill('SIGSTOP');
      await sleep(800);
      const continued = Number(process.hrtime.bigint()) / 1e9;
      server.kill('SIGCONT');
      // The first two may be a cycle that the stop has cut in half, and the one that is overdue.
      expect((await startsAfter(continued, cycles)).at(-1)).toBeGreaterThan(CYCLES_AFTER - 3);
    });
  },
  daemons.filter(({ ownServer }) => ownServer),
  { lockstep: false },
);
