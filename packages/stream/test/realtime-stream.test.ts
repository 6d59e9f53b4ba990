import { openCapture, openPlayback } from '@pipewire-ts/stream';
import {
  blockThread,
  channelOf,
  firstDifference,
  fitSine,
  noise,
  stockPlay,
  stockRecord,
  trimSilence,
  waitFor,
} from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';
import { counting, plugin, untilPlayed } from './helpers.js';

describeEachDaemon('a stream with a process module', (rig) => {
  test('plays its outputs while the main thread is blocked', async () => {
    const core = await connectForTest(rig.daemon);
    const out = await openPlayback(core, { rate: 48000, process: plugin('counter') });
    await out.setProps({ on: 0 });
    // What it played before that must have left the sink.
    await untilPlayed(out, out.getTime().position + 3 * 2048);
    const stop = await stockRecord(rig.daemon);
    await out.setProps({ on: 1 });
    blockThread(700);
    await out.setProps({ on: 0 });
    const heard = trimSilence(await stop(), 2);
    expect(heard.length).toBeGreaterThan(2 * 8192);
    expect([out.channels, firstDifference(heard, counting(heard.length / 2, heard[0]))]).toEqual([
      2, -1,
    ]);
  });

  test("runs at the stream's rate, and gets its volume", async () => {
    const core = await connectForTest(rig.daemon);
    const out = await openPlayback(core, { rate: 44100, process: plugin('tone'), volume: 0.5 });
    const stop = await stockRecord(rig.daemon);
    await untilPlayed(out, 10_000);
    const right = channelOf(await stop(), 1, 2).subarray(-8192);
    const { amplitude, sinad } = fitSine(right, 1000, 48000);
    expect(amplitude).toBeCloseTo(2048, 0);
    expect(sinad).toBeGreaterThan(70);
  });

  test('gives a capture to its inputs', async () => {
    const channel = new BroadcastChannel('reporter');
    onTestFinished(() => channel.close());
    const heard = [];
    channel.onmessage = ({ data: [left, right] }) =>
      left.forEach((sample, i) => heard.push(sample * 32768, right[i] * 32768));
    const core = await connectForTest(rig.daemon);
    await openCapture(core, { rate: 48000, process: plugin('reporter'), target: 'speakers' });
    const samples = noise(2 * 5001);
    await stockPlay(rig.daemon, samples);
    await waitFor('the messages', () => heard.filter(Boolean).length >= samples.length);
    expect(firstDifference(trimSilence(Int16Array.from(heard), 2), samples)).toBe(-1);
  });

  test('is refused if its ports do not fit', async () => {
    const core = await connectForTest(rig.daemon);
    await expect(openCapture(core, { rate: 48000, process: plugin('tone') })).rejects.toThrow(
      /inputs alone, but is "tone, with 0 inputs and 1 outputs"/,
    );
  });
});
