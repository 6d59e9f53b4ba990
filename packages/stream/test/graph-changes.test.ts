import { openCapture, openPlayback, openVirtualSource } from '@pipewire-ts/stream';
import {
  channelOf,
  firstDifference,
  fitSine,
  noise,
  sine,
  stockRecord,
  trimSilence,
  waitFor,
} from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { collectSamples, counting, STEREO, untilPlayed } from './helpers.js';

describeEachDaemon('an open stream', (rig) => {
  test('follows a move to a sink of another layout', async () => {
    await rig.daemon.addSink('surround', ['FL', 'FR', 'LFE']);
    const out = await openPlayback(await connectForTest(rig.daemon), {
      rate: 48000,
      channels: 2,
      format: 'S16',
      name: 'moved',
    });
    const stop = await stockRecord(rig.daemon, {
      target: 'surround',
      channels: 3,
    });
    await out.moveTo('surround');
    await rig.daemon.waitForLinks('moved', 3);
    const samples = noise(2 * 5001);
    await Promise.all([out.write(samples), out.drain()]);
    const heard = trimSilence(await stop(), 3);
    expect(firstDifference(channelOf(heard, 1, 3), channelOf(samples, 1, 2))).toBe(-1);
    expect(channelOf(heard, 2, 3).some(Boolean)).toBe(false);
  });

  /** Plays a counting signal while `changes` runs, and gives what was played. */
  async function countDuring(out, changes) {
    let frames = 0;
    let playing = true;
    const writing = (async () => {
      for (; playing; frames += 12_000) await out.write(counting(12_000, (frames % 32767) + 1));
      await out.drain();
    })();
    await changes(async (quantum) => {
      await waitFor(`a quantum of ${quantum}`, () => out.latency === quantum / 48000);
      await untilPlayed(out, out.getTime().position + 4096);
    });
    playing = false;
    await writing;
    return counting(frames);
  }

  // When the quantum shrinks, pw-record and a null sink's monitor cut a cycle short themselves.
  test('counts on unbroken for pw-record while the quantum grows', async () => {
    const core = await connectForTest(rig.daemon);
    const options = { ...STEREO, target: 'speakers' };
    const hurried = await openPlayback(core, { ...options, latency: 1024 / 48000 });
    const out = await openPlayback(core, options);
    const stop = await stockRecord(rig.daemon);
    const played = await countDuring(out, async (runAt) => {
      await runAt(1024);
      await hurried.close();
      await runAt(2048);
    });
    expect(firstDifference(trimSilence(await stop(), 2), played)).toBe(-1);
  });

  test('counts on unbroken while the quantum shrinks and grows', async () => {
    const core = await connectForTest(rig.daemon);
    const out = await openVirtualSource(core, { ...STEREO, name: 'counting' });
    const options = { ...STEREO, target: 'counting' };
    const stop = collectSamples(await openCapture(core, options));
    const played = await countDuring(out, async (runAt) => {
      await runAt(2048);
      const hurried = await openCapture(core, { ...options, latency: 512 / 48000 });
      await runAt(512);
      await hurried.close();
      await runAt(2048);
    });
    expect(firstDifference(await stop(), played)).toBe(-1);
  });

  test('goes on where it was after a move to another driver', async () => {
    await rig.daemon.addSink('other', ['FL', 'FR']);
    const out = await openPlayback(await connectForTest(rig.daemon), {
      ...STEREO,
      target: 'speakers',
      name: 'moving',
    });
    const stops = [
      await stockRecord(rig.daemon),
      await stockRecord(rig.daemon, { target: 'other' }),
    ];
    const samples = noise(2 * 96_000);
    const playing = Promise.all([out.write(samples), out.drain()]);
    await untilPlayed(out, 4096);
    await out.moveTo('other');
    await playing;
    const [before, after] = (await Promise.all(stops.map((stop) => stop()))).map((heard) =>
      trimSilence(heard, 2),
    );
    // The cycles during which links are broken and made may lack a channel.
    const [head, tail] = [before.length - 2 * 2048, after.length - 2 * 2048];
    expect(firstDifference(before.subarray(0, head), samples.subarray(0, head))).toBe(-1);
    expect(firstDifference(after.subarray(-tail), samples.subarray(-tail))).toBe(-1);
    expect(samples.length - before.length - after.length).toBeLessThanOrEqual(2 * 2 * 2048);
    expect(tail).toBeGreaterThan(0);
  });

  test('keeps its pitch after the graph has changed its rate', async () => {
    const out = await openPlayback(await connectForTest(rig.daemon), {
      rate: 48000,
      channels: 1,
      format: 'F32',
      target: 'speakers',
    });
    await rig.daemon.run('pw-metadata', '-n', 'settings', '0', 'clock.force-rate', '32000');
    const stop = await stockRecord(rig.daemon, { rate: 32000 });
    await Promise.all([out.write(sine(1000, 48000, 12000)), out.drain()]);
    const heard = channelOf(trimSilence(await stop(), 2), 0, 2);
    expect(Math.abs(heard.length - 8000)).toBeLessThan(40);
    expect(fitSine(heard.subarray(100, -100), 1000, 32000).sinad).toBeGreaterThan(80);
  });
});
