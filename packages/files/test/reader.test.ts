import { expect, test } from 'vitest';
import { decode, expectExactSeeks, ffmpegSamples, largestError, noiseWav } from './tools.js';

test('reads and seeks', async () => {
  const wav = await noiseWav();
  expect(largestError((await decode(wav)).samples, await ffmpegSamples(wav))).toBe(0);
  await expectExactSeeks(wav);
});
