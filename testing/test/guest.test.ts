import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { release } from 'node:os';
import {
  firstDifference,
  noise,
  scratchFile,
  stockPlay,
  stockRecord,
  trimSilence,
} from '@pipewire-ts/testing';
import { connectForTest, describeInGuest } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';

const MODULES = ['vivid', 'snd-aloop', 'snd-virmidi', 'snd-seq', 'vgem', 'virtio-gpu'];

describeInGuest('the rig', MODULES, (rig) => {
  test("has the drivers' device nodes", () => {
    expect(release()).toMatch(/^6\.12\./);
    const nodes = [
      'video0',
      'snd/pcmC0D0p',
      'snd/midiC1D0',
      'snd/seq',
      'udmabuf',
      'dma_heap/system',
    ];
    expect(nodes.filter((node) => !existsSync(`/dev/${node}`))).toEqual([]);
    expect(readdirSync('/dev/dri').filter((node) => node.startsWith('render'))).toHaveLength(3);
  });

  test('cannot write to the checkout', () => {
    expect(() => writeFileSync(`${import.meta.dirname}/written`, '')).toThrow('EROFS');
  });

  test('runs the ALSA and V4L2 tools', async () => {
    const { daemon } = rig;
    expect(await daemon.run('aplay', '-l')).toContain('Loopback');
    expect(await daemon.run('aconnect', '-l')).toContain('VirMIDI');
    const frame = scratchFile(daemon, 'yuyv');
    const format = '--set-fmt-video=width=320,height=180,pixelformat=YUYV';
    await daemon.run(
      'v4l2-ctl',
      format,
      '--stream-mmap',
      '--stream-count=1',
      `--stream-to=${frame}`,
    );
    expect(readFileSync(frame)).toHaveLength(320 * 180 * 2);
  });

  test('has a daemon that we can reach, and whose WirePlumber links streams', async () => {
    expect((await connectForTest(rig.daemon)).info.version).toMatch(/^1\.6\./);
    const stop = await stockRecord(rig.daemon);
    const samples = noise(10_002);
    await stockPlay(rig.daemon, samples);
    expect(firstDifference(trimSilence(await stop(), 2), samples)).toBe(-1);
  });
});
