import { createConverter, openCapture, openPlayback } from '@pipewire-ts/stream';
import { firstDifference, noise, releases, trimSilence } from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { collectSamples } from './helpers.js';

const GRAPH = { format: 'F32', rate: 48000, channels: 2 };

describeEachDaemon(
  'a converter on arrays',
  (rig) => {
    test.each([
      [{ format: 'S16', rate: 44100, channels: 2 }, GRAPH],
      [{ format: 'S16', rate: 96000, channels: 6 }, GRAPH],
      [GRAPH, { format: 'S16', rate: 48000, channels: 1 }],
    ])('gives the bits that streams give from %j to %j', async (from, to) => {
      const core = await connectForTest(rig.daemon);
      const stop = collectSamples(await openCapture(core, { ...to, target: 'speakers' }));
      const out = await openPlayback(core, from);
      const integers = noise(from.channels * 9001);
      const samples = from === GRAPH ? Float32Array.from(integers, (n) => n / 40000) : integers;
      await out.write(samples);
      await out.drain();
      const expected = trimSilence(createConverter({ from, to }).end(samples), to.channels);
      expect(firstDifference(await stop(), expected)).toBe(-1);
    });
  },
  releases.slice(-1),
);
