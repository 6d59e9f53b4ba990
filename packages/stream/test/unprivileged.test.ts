import { chmodSync } from 'node:fs';
import {
  Child,
  firstDifference,
  isRoot,
  noise,
  offCore,
  releases,
  stockRecord,
  trimSilence,
  unprivileged,
  waitFor,
} from '@pipewire-ts/testing';
import { describeEachDaemon, realtimeKitForTest } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';

const SAMPLES = 10_002;
const PRELUDE = `
  import { once } from 'node:events';
  import { connect } from '@pipewire-ts/client';
  import { exportNode, openPlayback } from '@pipewire-ts/stream';
  import { noise } from '@pipewire-ts/testing';
  const core = await connect();`;
const PLAY = `
  const stream = await openPlayback(core, { rate: 48000, channels: 2, format: 'S16' });
  console.log(stream.realtime);
  await stream.write(noise(${SAMPLES}));
  await stream.drain();`;
const SPIN = `
  const node = await exportNode(core, ${JSON.stringify(`${import.meta.dirname}/plugins/stuck.js`)});
  console.log(node.realtime);
  console.log((await once(node, 'error'))[0].message);`;
// One plugin takes so long to load that the worker, which runs another, loses its priority.
const SHARE = `
  const mate = ${JSON.stringify(`${import.meta.dirname}/plugins/mate.js`)};
  const slow = exportNode(core, mate, { worker: 'effects', args: { create: 'outlastPriority' } });
  const quick = await exportNode(core, mate, { worker: 'effects' });
  quick.postMessage('go');
  await slow;
  console.log(quick.realtime);`;

describeEachDaemon(
  'a user who may not take realtime priority',
  (rig) => {
    function run(code, kit) {
      const { env, remote } = rig.daemon;
      chmodSync(remote, 0o777);
      const args = ['--input-type=module', '-e', `${PRELUDE} ${code} await core.close();`];
      const child = new Child(...unprivileged(process.execPath, args), {
        ...env,
        ...(kit && { DBUS_SYSTEM_BUS_ADDRESS: kit.address }),
      });
      onTestFinished(() => child.stop());
      return child;
    }

    async function play(kit) {
      const stop = await stockRecord(rig.daemon);
      const realtime = JSON.parse(await run(PLAY, kit).output());
      return {
        realtime,
        difference: firstDifference(trimSilence(await stop(), 2), noise(SAMPLES)),
      };
    }

    test('gets sound bit for bit without RealtimeKit', async () => {
      expect(await play()).toEqual({ realtime: false, difference: -1 });
    });

    test.runIf(isRoot)('gets a realtime stream from RealtimeKit', async () => {
      expect(await play(await realtimeKitForTest())).toEqual({ realtime: true, difference: -1 });
    });

    test.runIf(isRoot)("gets back a shared worker's priority after a slow start", async () => {
      expect(await run(SHARE, await realtimeKitForTest()).output()).toBe('true\n');
    });

    test.runIf(isRoot)("outlives a plugin that spins past RealtimeKit's time limit", async () => {
      const child = run(SPIN, await realtimeKitForTest());
      await waitFor('the plugin', () => child.stdout || child.stderr);
      await offCore(async () => {
        await rig.daemon.run('pw-link', 'stuck:out', 'speakers:playback_FL');
        expect(await child.output()).toMatch(/^true\n.*has not returned/);
      });
    });
  },
  releases.slice(-1),
);
