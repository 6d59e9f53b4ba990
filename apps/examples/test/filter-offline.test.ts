// Runs the sample of docs/filter-offline.md.
import { readAudio, writeAudio } from '@pipewire-ts/files';
import { Child } from '@pipewire-ts/testing';
import { folderForTest } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { guide } from './guides.js';

test('filter-offline needs no daemon, and doubles the bass of an array and of a file', async () => {
  const [input, output] = ['in', 'out'].map((name) => `${folderForTest()}/${name}.wav`);
  const hum = Float32Array.from({ length: 8000 }, (_, i) => Math.sin(i / 100) / 4);
  await writeAudio(input, hum, { rate: 8000, channels: 1 });
  const child = new Child(process.execPath, [guide('filter-offline'), input, output]);
  expect(await child.output()).toContain('0.25 becomes 0.50');
  const samples = await (await readAudio(output)).readAll();
  expect(samples).toHaveLength(8800);
  expect(Math.max(...samples.subarray(4000, 8000))).toBeCloseTo(0.5, 2);
});
