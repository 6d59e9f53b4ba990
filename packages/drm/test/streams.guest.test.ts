import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { dmaBufSupport, listDrmDevices } from '@pipewire-ts/drm';
import { openVideoOutput } from '@pipewire-ts/stream';
import { daemons, waitFor } from '@pipewire-ts/testing';
import { connectForTest, describeInGuest } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';

let streams = 0;

describeInGuest(
  'DMA-BUFs between two processes',
  ['vgem', 'virtio-gpu'],
  (rig) => {
    const deviceOf = (driver) =>
      listDrmDevices().find((device) => device.driver.startsWith(driver));

    async function connectPeer(device, format, ...flags) {
      const name = `producer-${++streams}`;
      const options = { name, format, width: 70, height: 20, buffers: 3, dmaBuf: dmaBufSupport() };
      const out = await openVideoOutput(await connectForTest(rig.daemon), options);
      const start = () => {
        const peer = rig.daemon.spawnNode(
          `${import.meta.dirname}/peer.js`,
          name,
          `${device.id}`,
          ...flags,
        );
        onTestFinished(() => peer.stop());
        const lines = () =>
          peer.stdout
            .split('\n')
            .slice(0, -1)
            .map((line) => JSON.parse(line));
        return {
          peer,
          lines,
          line: (index) => waitFor(`line ${index}: ${peer.stderr}`, () => lines()[index]),
        };
      };
      const draw = async (value) => {
        const frame = await out.dequeue();
        frame.planes.forEach(({ data }, plane) => data.fill(value + plane));
        return frame;
      };
      return { out, draw, start, ...start() };
    }

    test('cross with their planes, on a real render node', async () => {
      const vgem = deviceOf('vgem');
      const { out, draw, line } = await connectPeer(vgem, 'NV12');
      for (let i = 0; i < 5; i++) {
        out.queue(await draw(10 * i));
        const values = [[10 * i], [10 * i + 1]];
        expect(await line(i)).toEqual({
          memory: 'DmaBuf',
          device: `${vgem.id}`,
          values,
          sync: false,
        });
      }
      expect(out.info.deviceId).toBe(statSync(vgem.renderNode, { bigint: true }).rdev);
    });

    test('fall back to shared memory when the driver refuses them', async () => {
      const { out, draw, line } = await connectPeer(deviceOf('virtio'), 'BGRx');
      out.queue(await draw(1));
      expect(await line(0)).toEqual({ refused: 'ERR_IMPORT_FAILED' });
      await waitFor('shared memory', () => out.flowing && out.info.modifier === undefined);
      out.queue(await draw(2));
      expect(await line(1)).toMatchObject({ memory: 'MemFd', values: [[2]] });
    });

    test('are not read before the acquire point, nor reused before the release point', async () => {
      const { out, draw, peer, line, lines } = await connectPeer(
        deviceOf('virtio'),
        'BGRx',
        '--no-import',
        '--hold',
      );
      const frame = await draw(1);
      const { data } = frame.planes[0];
      const { acquire, release } = frame.sync;
      out.queue(frame, { fence: 'manual' });
      await out.drain();
      await sleep(500);
      // As a GPU would, long after the frame was queued.
      data.fill(2);
      expect(lines()).toEqual([]);
      acquire.timeline.signal(acquire.point);
      expect(await line(0)).toMatchObject({ memory: 'DmaBuf', values: [[2]], sync: true });

      for (const index of [1, 2]) {
        out.queue(await draw(3));
        await line(index);
      }
      expect([out.tryDequeue(), release.timeline.isSignalled(release.point)]).toEqual([
        undefined,
        false,
      ]);
      peer.process.kill('SIGUSR2');
      const reused = await out.dequeue();
      expect([
        reused.sync.release.timeline === release.timeline,
        release.timeline.isSignalled(release.point),
      ]).toEqual([true, true]);
    });

    test('that a killed consumer held do not hang the producer', async () => {
      const { out, draw, peer, line, start } = await connectPeer(
        deviceOf('virtio'),
        'BGRx',
        '--no-import',
        '--hold',
      );
      for (const index of [0, 1, 2]) {
        out.queue(await draw(1));
        await line(index);
      }
      const waiting = draw(9);
      await peer.stop();
      const next = start();
      out.queue(await waiting);
      expect(await next.line(0)).toMatchObject({ values: [[9]], sync: true });
    });
  },
  daemons.slice(-2),
);
