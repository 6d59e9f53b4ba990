import { once } from 'node:events';
import { openCapture, openPlayback } from '@pipewire-ts/stream';
import {
  channelOf,
  firstDifference,
  fitSine,
  noise,
  sine,
  stockPlay,
  trimSilence,
} from '@pipewire-ts/testing';
import { connectForTest, describeEveryDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';

async function collect(stream) {
  const chunks = [];
  for await (const { samples } of stream) chunks.push([...samples]);
  return chunks.flat();
}

describeEveryDaemon('capture', (rig) => {
  test('turns what pw-play plays into 16 kHz mono floats', async () => {
    const mic = await openCapture(await connectForTest(rig.daemon), {
      rate: 16000,
      channels: 1,
      format: 'F32',
      monitor: true,
    });
    const tone = sine(1000, 48000, 24000);
    const stereo = Int16Array.from({ length: 48000 }, (_, i) =>
      i % 2 ? 0 : Math.round(tone[i / 2] * 32768),
    );
    const [heard] = await Promise.all([
      collect(mic),
      stockPlay(rig.daemon, stereo).then(() => mic.close()),
    ]);
    const steady = trimSilence(Float32Array.from(heard), 1).subarray(100, -100);
    const { amplitude, sinad } = fitSine(steady, 1000, 16000);
    expect(steady.length).toBeGreaterThan(7800);
    expect(amplitude).toBeCloseTo(0.25, 3);
    expect(sinad).toBeGreaterThan(85);
  });

  test('gathers chunks of the duration asked for, and gives the rest at the end', async () => {
    const options = { rate: 48000, channels: 2, format: 'S16', monitor: true, chunkDuration: 0.25 };
    const core = await connectForTest(rig.daemon);
    const mic = await openCapture(core, options);
    const [signal, chunks] = [noise(2 * 24000), []];
    const playing = stockPlay(rig.daemon, signal).then(() => mic.close());
    for await (const { samples } of mic) chunks.push([...samples]);
    await playing;
    expect(Math.min(...chunks.slice(0, -1).map(({ length }) => length))).toBeGreaterThanOrEqual(
      2 * 12000,
    );
    expect(firstDifference(trimSilence(Int16Array.from(chunks.flat()), 2), signal)).toBe(-1);
    await expect(openCapture(core, { ...options, chunkDuration: 1.5 })).rejects.toThrow(
      'at most 1 seconds',
    );
  });

  test('sums two links that pw-link makes to one port', async () => {
    const core = await connectForTest(rig.daemon);
    const mic = await openCapture(core, {
      rate: 48000,
      channels: 1,
      format: 'S16',
      name: 'sum',
      autoconnect: false,
    });
    for (const side of ['FL', 'FR'])
      await rig.daemon.run('pw-link', `speakers:monitor_${side}`, 'sum:input_MONO');
    await rig.daemon.waitForLinks('sum', 2);
    const samples = noise(20_002).map((sample) => (sample & 0x3fff) | 1);
    const [heard] = await Promise.all([
      collect(mic),
      stockPlay(rig.daemon, samples).then(() => mic.close()),
    ]);
    const expected = channelOf(samples, 0, 2).map((left, i) => left + samples[2 * i + 1]);
    expect(firstDifference(trimSilence(Int16Array.from(heard), 1), expected)).toBe(-1);
  });

  test('tells a slow reader exactly what it lost, and closes on break', async () => {
    const core = await connectForTest(rig.daemon);
    const options = { rate: 48000, channels: 2, format: 'F32', target: 'speakers' };
    const out = await openPlayback(core, { ...options, bufferDuration: 20 });
    await out.write(Float32Array.from({ length: 1_920_000 }, (_, i) => ((i >> 1) + 1) / 2 ** 20));
    const mic = await openCapture(core, { ...options, bufferDuration: 0.4 });
    const overrun = once(mic, 'overrun');
    expect(await overrun).toEqual([1]);
    const chunks = [];
    for await (const chunk of mic) if (chunks.push(chunk) === 2) break;
    const [before, after] = chunks;
    expect(before.lostFrames).toBe(0);
    expect(after.lostFrames).toBeGreaterThan(0);
    expect((after.samples[0] - before.samples.at(-1)) * 2 ** 20).toBe(after.lostFrames + 1);
    expect(mic.closed).toBe(true);
  });
});
