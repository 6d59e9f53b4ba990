import { once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { openPlayback } from '@pipewire-ts/stream';
import {
  channelOf,
  firstDifference,
  fitSine,
  noise,
  sine,
  stockPlay,
  stockRecord,
  trimSilence,
} from '@pipewire-ts/testing';
import { connectForTest, describeEveryDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';

const STEREO = { rate: 48000, channels: 2, format: 'S16' };

describeEveryDaemon('playback', (rig) => {
  test('plays writes of any size in order, through a ring that wraps', async () => {
    const stop = await stockRecord(rig.daemon);
    const out = await openPlayback(await connectForTest(rig.daemon), STEREO);
    const samples = noise(2 * 130_001);
    const cuts = [0, 2, 2, 1000, 60_000, samples.length];
    await Promise.all([
      ...cuts.slice(1).map((end, i) => out.write(samples.subarray(cuts[i], end))),
      out.drain(),
    ]);
    await out.close();
    expect(firstDifference(trimSilence(await stop(), 2), samples)).toBe(-1);
    expect(out.underruns).toBe(0);
  });

  test.each([
    ['at once', () => {}],
    ['while the write waits', nextTurn],
  ])(
    'counts no underrun at an end that `drain` announced %s, however late its thread is',
    async (_, wait) => {
      const options = { ...STEREO, bufferDuration: 0.1 };
      const out = await openPlayback(await connectForTest(rig.daemon), options);
      const writing = out.write(noise(2 * 36_000));
      await wait();
      const draining = out.drain();
      await nextTurn();
      const never = new Int32Array(new SharedArrayBuffer(4));
      // The write is still waiting for room when the graph takes its last frame.
      for (let looks = 0; looks < 1000 && out.getTime().queued > 0; looks++)
        Atomics.wait(never, 0, 0, 20);
      await Promise.all([writing, draining]);
      expect(out.underruns).toBe(0);
    },
  );

  test('when it runs dry, plays silence, says so, and holds up no other client', async () => {
    const stop = await stockRecord(rig.daemon);
    const out = await openPlayback(await connectForTest(rig.daemon), STEREO);
    const [first, other, last] = [noise(6002, 1), noise(40_002, 2), noise(6002, 3)];
    const underrun = once(out, 'underrun');
    await out.write(first);
    expect(await underrun).toEqual([1]);
    await stockPlay(rig.daemon, other);
    await out.write(last);
    await out.drain();
    expect(out.underruns).toBe(1);
    let heard = await stop();
    for (const part of [first, other, last]) {
      heard = trimSilence(heard, 2);
      expect(firstDifference(heard.subarray(0, part.length), part)).toBe(-1);
      heard = heard.subarray(part.length);
    }
    expect(heard.length).toBe(0);
  });

  test('sends mono to both speakers of the target that it names', async () => {
    await rig.daemon.addSink('headphones', ['FL', 'FR']);
    const stop = await stockRecord(rig.daemon, { target: 'headphones' });
    const out = await openPlayback(await connectForTest(rig.daemon), {
      ...STEREO,
      channels: 1,
      target: 'headphones',
    });
    const samples = noise(5001);
    await out.write(samples);
    await out.drain();
    const heard = trimSilence(await stop(), 2);
    for (const channel of [0, 1])
      expect(firstDifference(channelOf(heard, channel, 2), samples)).toBe(-1);
  });

  test('drains the resampler too, and can go on afterwards', async () => {
    const out = await openPlayback(await connectForTest(rig.daemon), {
      rate: 8000,
      channels: 1,
      format: 'F32',
      target: 'speakers',
    });
    for (let round = 0; round < 2; round++) {
      const stop = await stockRecord(rig.daemon);
      await out.write(sine(1000, 8000, 801));
      await out.drain();
      const heard = channelOf(trimSilence(await stop(), 2), 0, 2);
      expect(heard.length).toBeGreaterThanOrEqual(800 * 6);
      expect(fitSine(heard.subarray(300, 4500), 1000, 48000).sinad).toBeGreaterThan(80);
    }
  });

  test.each([
    [{ rate: 44.1 }, 'rate must be an integer from 8000 to 384000, but is 44.1'],
    [{ format: 'S17' }, /format must be one of U8, .*S16.*, but is "S17"/],
    [{ channels: 65 }, 'channels must be an integer from 1 to 64, but is 65'],
    [{ positions: ['FL', 'XX'] }, /positions must be .*'XX'/],
    [{ target: 'nowhere' }, /no playback target "nowhere".*"speakers"/],
  ])('refuses %o by name', async (change, message) => {
    await expect(
      openPlayback(await connectForTest(rig.daemon), { ...STEREO, ...change }),
    ).rejects.toThrow(message);
  });

  test('refuses samples of another type, and part of a frame', async () => {
    const out = await openPlayback(await connectForTest(rig.daemon), STEREO);
    await expect(out.write(new Float32Array(2))).rejects.toThrow(/Int16Array.*Float32Array/);
    await expect(out.write(new Int16Array(3))).rejects.toThrow("a frame's 4 bytes, but is 6");
  });
});
