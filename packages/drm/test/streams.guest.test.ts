import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { dmaBufSupport, listDrmDevices } from '@pipewire-ts/drm';
import { openVideoCapture, openVideoOutput } from '@pipewire-ts/stream';
import { daemons, waitFor } from '@pipewire-ts/testing';
import { connectForTest, describeInGuest } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';
import { firstFrame, link, screen, startCompositor, startPlugin, startViewer } from './peers.js';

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

    test('of a compositor are read if the kernel maps them, and else replaced', async () => {
      const vgem = deviceOf('vgem');
      // Compositors often know their GPU by its primary node.
      const primary = Buffer.from(BigUint64Array.of(vgem.primaryId).buffer).toString('hex');
      const habits = {
        heap: 1,
        once: 1,
        says: '1',
        devices: `{"available-devices":["${primary}"]}`,
      };
      const core = await connectForTest(rig.daemon);
      for (const [more, memory, deviceId] of [
        [{ names: vgem.primaryId & 0xffn }, 'DmaBuf', vgem.primaryId],
        [{ dma: 'write-only' }, 'MemFd', undefined],
      ]) {
        const { name } = await startCompositor(rig.daemon, { ...habits, ...more });
        const capture = await openVideoCapture(core, { target: name, dmaBuf: dmaBufSupport() });
        const frame = await firstFrame(capture);
        expect([frame.memory, frame.info.deviceId]).toEqual([memory, deviceId]);
        expect(Buffer.from(frame.planes[0].data)).toEqual(screen(1));
      }
    });

    test('reach a plugin after their acquire point, and go back at its word', async () => {
      const { id: device, renderNode } = deviceOf('virtio');
      const args = { role: 'sink', device, ownImport: true, cpuAccess: true, manual: true };
      const sink = await startPlugin(rig.daemon, args);
      const compositor = await startCompositor(rig.daemon, { heap: 1, sync: renderNode });
      await sink.watch(compositor);
      expect(await compositor.line(0)).toBe('sent DmaBuf');
      // The worker answers, so it is not waiting for the fence.
      await sleep(300);
      sink.node.postMessage('ping');
      expect(await sink.told(0)).toBe('pong');
      // No cycle follows, as on a still screen.
      compositor.signal('SIGUSR2');
      expect(await sink.told(1)).toMatchObject({ pixels: [...screen(1)], drawn: true });
      await sleep(300);
      expect(compositor.lines()).toHaveLength(1);
      sink.node.postMessage('signal');
      expect(await compositor.line(1)).toBe('released 1');
    });

    test('with an implicit fence reach a filter in the cycle after it has signalled', async () => {
      const { id: device, renderNode } = deviceOf('vgem');
      const filter = await startPlugin(rig.daemon, { role: 'filter', device });
      const viewer = startViewer(rig.daemon, {});
      await link(rig.daemon, filter.name, viewer.name);
      const compositor = await startCompositor(rig.daemon, { heap: 1, fences: renderNode });
      await filter.watch(compositor);
      expect(await compositor.line(0)).toBe('sent DmaBuf');
      await sleep(300);
      filter.node.postMessage('ping');
      expect([await filter.told(0), viewer.lines()]).toEqual(['pong', []]);
      compositor.signal('SIGUSR2');
      compositor.signal('SIGUSR1');
      await compositor.line(1);
      // The viewer is async, and so reads a cycle late.
      compositor.signal('SIGUSR1');
      expect(await viewer.line(0)).toBe(`DmaBuf -1 ${255 - screen(1)[0]}`);
    });

    test('reach a plugin with manualSync at once, and go back as process returns', async () => {
      const { id: device, renderNode } = deviceOf('virtio');
      const args = { role: 'sink', device, ownImport: true, manualSync: true };
      const sink = await startPlugin(rig.daemon, args);
      const compositor = await startCompositor(rig.daemon, { heap: 1, sync: renderNode });
      await sink.watch(compositor);
      expect(await sink.told(0)).toMatchObject({ memory: 'DmaBuf', drawn: false });
      expect(await compositor.line(1)).toBe('released 1');
    });

    test('of a plugin are not read before their acquire point, nor reused before their release', async () => {
      const { id: device, renderNode } = deviceOf('virtio');
      const args = { role: 'source', device, manual: true, counts: true };
      const source = await startPlugin(rig.daemon, args, { driver: 'demand' });
      const viewer = startViewer(rig.daemon, { target: source.name, sync: renderNode });
      await waitFor('the link', () => source.node.driving);
      const cycle = async () => {
        source.messages.length = 0;
        await source.node.trigger();
        return source.told(0);
      };
      for (let i = 0; i < 4; i++) {
        expect([await cycle(), await viewer.line(2 * i)]).toEqual(['sent', 'waiting']);
        source.node.postMessage('signal');
        expect(await viewer.line(2 * i + 1)).toBe('DmaBuf -1 42');
      }
      expect(await cycle()).toBe('starved');
      viewer.signal('SIGUSR2');
      expect(await viewer.line(8)).toBe('released');
      expect(await cycle()).toBe('sent');
    });

    test('that a stopped consumer has missed are not lost to a plugin', async () => {
      const { id: device, renderNode } = deviceOf('virtio');
      const source = await startPlugin(
        rig.daemon,
        { role: 'source', device, counts: true, fenced: true },
        { driver: 'demand' },
      );
      const viewer = startViewer(rig.daemon, { target: source.name, sync: renderNode });
      await waitFor('the link', () => source.node.driving);
      await source.node.trigger();
      expect(await viewer.line(0)).toBe('DmaBuf -1 42');
      viewer.signal('SIGSTOP');
      for (let i = 0; i < 8; i++) await source.node.trigger();
      await source.told(8);
      expect(new Set(source.messages)).toEqual(new Set(['sent']));
    });
  },
  daemons.slice(-2),
);
