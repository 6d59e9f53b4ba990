import { once } from 'node:events';
import { openGraph } from '@pipewire-ts/client';
import { openCapture, openPlayback } from '@pipewire-ts/stream';
import {
  channelOf,
  firstDifference,
  noise,
  stockPlay,
  stockRecord,
  trimSilence,
} from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { collectSamples, STEREO, untilPlayed } from './helpers.js';

describeEachDaemon('volume', (rig) => {
  // An eighth of these is exact.
  const samples = noise(2 * 3001).map((sample) => (sample & ~7) | 8);
  const open = async (options = {}, opener = openPlayback) =>
    opener(await connectForTest(rig.daemon), {
      ...STEREO,
      target: 'speakers',
      volume: 1,
      ...options,
    });
  const play = async (out, signal = samples) => {
    const stop = await stockRecord(rig.daemon);
    await Promise.all([out.write(signal), out.drain()]);
    return trimSilence(await stop(), 2);
  };

  test('wpctl sets it, and reads what we set', async () => {
    const out = await open();
    await Promise.all([
      once(out, 'volume'),
      rig.daemon.run('wpctl', 'set-volume', `${out.id}`, '0.5'),
    ]);
    expect(out.volume).toBeCloseTo(0.5, 5);
    expect(
      firstDifference(
        await play(out),
        samples.map((sample) => sample / 8),
      ),
    ).toBe(-1);

    await Promise.all([once(out, 'volume'), rig.daemon.run('wpctl', 'set-mute', `${out.id}`, '1')]);
    expect([out.muted, (await play(out)).length]).toEqual([true, 0]);

    await out.setVolume(0.8);
    expect(await rig.daemon.run('wpctl', 'get-volume', `${out.id}`)).toBe('Volume: 0.80 [MUTED]\n');
    await out.setMuted(false);
    expect(await rig.daemon.run('wpctl', 'get-volume', `${out.id}`)).toBe('Volume: 0.80\n');
  });

  test('each channel has its own, from the first sample on', async () => {
    const heard = await play(await open({ volume: [1, 0.5] }));
    expect(
      firstDifference(
        heard,
        samples.map((sample, i) => (i % 2 ? sample / 8 : sample)),
      ),
    ).toBe(-1);
  });

  test('a capture stream has one too', async () => {
    const stop = collectSamples(await open({ volume: 0.5 }, openCapture));
    await stockPlay(rig.daemon, samples);
    expect(
      firstDifference(
        await stop(),
        samples.map((sample) => sample / 8),
      ),
    ).toBe(-1);
  });

  test('a change while playing does not click', async () => {
    const out = await open();
    const stop = await stockRecord(rig.daemon);
    const playing = Promise.all([out.write(new Int16Array(2 * 48000).fill(16000)), out.drain()]);
    await untilPlayed(out, 4096);
    await out.setVolume(0.5);
    await playing;
    const left = channelOf(trimSilence(await stop(), 2), 0, 2);
    const steps = left.subarray(1).map((sample, i) => Math.abs(sample - left[i]));
    expect([left[0], left.at(-1), left.length]).toEqual([16000, 2000, 48000]);
    expect(steps.reduce((a, b) => Math.max(a, b))).toBeLessThan(60);
  });

  test('a graph on the same connection sets it, and wrong values are refused', async () => {
    const core = await connectForTest(rig.daemon);
    const out = await openPlayback(core, { ...STEREO, volume: 1, name: 'own' });
    const node = await (await openGraph(core)).waitForNode({ name: 'own' });
    await node.setVolume(0.25);
    expect([out.volume, node.volume]).toEqual([0.25, 0.25]);
    await expect(out.setVolume(50)).rejects.toThrow(/from 0 to 2/);
    await expect(out.setVolume([1])).rejects.toThrow(/or 2 of them/);
  });
});
