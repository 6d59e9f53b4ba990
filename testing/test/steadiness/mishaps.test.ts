import { setTimeout as sleep } from 'node:timers/promises';
import { openGraph } from '@pipewire-ts/client';
import { openCapture, openPlayback } from '@pipewire-ts/stream';
import { releases, waitFor, writeWav } from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seed, sized, timeout } from './size.js';

const COUNT = sized(6, 200);
const STEREO = { rate: 48000, channels: 2, format: 'S16', target: 'speakers' };
const PEER_LEVEL = 1000;

describeEachDaemon(
  `${COUNT} mishaps, with seed ${seed}`,
  (rig) => {
    test('leave no call pending, and sound returns after each', { timeout }, async () => {
      const { daemon } = rig;
      const wav = await writeWav(daemon, new Int16Array(2 * 48000 * 120).fill(PEER_LEVEL));
      const startPeer = () => daemon.spawn('pw-play', '--target', 'speakers', wav);
      let peer = startPeer();

      const core = await connectForTest(daemon, { reconnect: true });
      const graph = await openGraph(core);
      const out = await openPlayback(core, { ...STEREO, bufferDuration: 0.2 });
      const capture = await openCapture(core, STEREO);
      let [level, heard, running] = [0, [], true];
      const repeat = async (step) => {
        while (running) await step();
      };
      const disconnected = (error) => expect(error.code).toBe('ERR_DISCONNECTED');
      const loops = Promise.allSettled([
        repeat(() => out.write(new Int16Array(4800).fill(level))),
        repeat(() => Promise.all([core.sync().catch(disconnected), sleep(5)])),
        (async () => {
          for await (const { samples } of capture) heard = samples.slice(-2);
        })(),
      ]);

      const freeze = (victim) => async (duration) => {
        victim().process.kill('SIGSTOP');
        await sleep(duration);
        victim().process.kill('SIGCONT');
      };
      const mishaps = Object.entries({
        'killing the daemon': () => daemon.restart(),
        'stopping the peer': freeze(() => peer),
        // A second WirePlumber 0.4 links nothing, not even pw-play, until the daemon restarts too.
        'killing WirePlumber': () =>
          rig.release === releases[0] ? daemon.restart() : daemon.restartWirePlumber(),
        'stopping the daemon': freeze(() => daemon.pipewire),
        'killing the peer': () => peer.stop(),
        'stopping WirePlumber': freeze(() => daemon.wireplumber),
      });
      const moments = fc.sample(fc.noBias(fc.tuple(fc.nat(150), fc.nat(400))), {
        seed,
        numRuns: COUNT,
      });
      for (const [i, [delay, duration]] of moments.entries()) {
        const [name, strike] = mishaps[i % mishaps.length];
        // Another stream is being set up as it happens. It may fail, but must settle.
        const opening = openPlayback(core, { ...STEREO, timeout: 3000 }).then(
          (stream) => stream.close(),
          (error) => expect(error.code, name).toMatch(/^(ERR_|E[A-Z]+$)/),
        );
        await sleep(delay % 2 ? delay : delay / 10);
        await strike(duration);
        await opening;
        if (name.startsWith('killing')) {
          await peer.stop();
          peer = startPeer();
        }
        level = i + 1;
        await waitFor(`sound after mishap ${i}, ${name}`, () =>
          [0, 1].every((channel) => heard[channel] === PEER_LEVEL + level),
        );
        await graph.waitForNode({ name: 'speakers' });
      }

      running = false;
      await out.drain();
      await core.close();
      const failures = (await loops).flatMap(({ reason }) => reason ?? []);
      expect(failures.filter(({ code }) => code !== 'ERR_CLOSED')).toEqual([]);
    });
  },
  sized(releases.slice(-1), releases),
  { lockstep: false },
);
