import { readFileSync } from 'node:fs';
import { dmaBufSupport } from '@pipewire-ts/drm';
import { exportNode, openVideoCapture } from '@pipewire-ts/stream';
import { connectForTest, describeInGuest } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { guide, startGuide } from './guides.js';

describeInGuest("the manual's samples", ['vgem', 'vivid', 'snd-aloop', 'snd-seq'], (rig) => {
  const run = (name) => rig.daemon.spawnNode(guide(name)).output();

  test('dma-buf', async () => {
    expect(await run('dma-buf')).toMatch(/^vgem knows it as handle [1-9]/);
  });

  test('gpu-frames', async () => {
    expect(await run('gpu-frames')).toBe('226:128 200,200,200,255\n');
  });

  test('gpu-plugin', async () => {
    const core = await connectForTest(rig.daemon);
    await exportNode(core, guide('gpu-plugin'), { timeout: 60_000 });
    const options = { target: 'example.grey', dmaBuf: dmaBufSupport() };
    const capture = await openVideoCapture(core, options);
    const { value: frame } = await capture[Symbol.asyncIterator]().next();
    expect([frame.memory, frame.toRgba()[0]]).toEqual(['DmaBuf', 200]);
  });

  test('sound-card', async () => {
    await startGuide(rig.daemon, 'sound-card', 'hw:Loopback');
    await rig.daemon.waitForSinkPorts('dac');
    expect(readFileSync('/proc/asound/seq/clients', 'utf8')).toContain('pipewire-ts');
  });

  test('camera', async () => {
    await startGuide(rig.daemon, 'camera');
    const brightness = () => rig.daemon.run('v4l2-ctl', '--get-ctrl', 'brightness');
    await expect.poll(brightness, { timeout: 20_000 }).toBe('brightness: 200\n');
  });
});
