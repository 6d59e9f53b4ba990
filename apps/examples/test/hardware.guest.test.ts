import { readFileSync } from 'node:fs';
import { describeInGuest } from '@pipewire-ts/testing/suites';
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
