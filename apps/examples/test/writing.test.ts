// Runs the samples of docs/files-writing.md.
import { readAudio } from '@pipewire-ts/files';
import { Child, measureFrequency, plugMicrophone, releases, waitFor } from '@pipewire-ts/testing';
import { describeEachDaemon, folderForTest } from '@pipewire-ts/testing/suites';
import { statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { guide, startGuide } from './guides.js';

const samplesIn = async (file) => (await readAudio(file)).readAll();

test('write-file needs no daemon, and keeps the length and the pitch', async () => {
  const files = ['wav', 'mp3'].map((extension) => `${folderForTest()}/tone.${extension}`);
  await new Child(process.execPath, [guide('write-file'), ...files]).output();
  const tone = await samplesIn(files[1]);
  expect(tone).toHaveLength(48000);
  expect(measureFrequency(tone, 48000)).toBeCloseTo(4800 / (2 * Math.PI), 0);
});

describeEachDaemon(
  'record-file',
  (rig) =>
    test('records the microphone until Ctrl-C', async () => {
      await plugMicrophone(rig.daemon, 'mic', 8192, 2000);
      const file = `${folderForTest()}/note.wav`;
      const recorder = await startGuide(rig.daemon, 'record-file', file);
      await waitFor('some audio', () => statSync(file).size > 20_000);
      const { code, stdout } = await recorder.stop('SIGINT');
      const samples = await samplesIn(file);
      expect([code, samples.at(-1) > 0.2]).toEqual([0, true]);
      expect(stdout).toContain(`Saved ${(samples.length / 48000).toFixed(1)} s.`);
    }),
  releases.slice(-1),
);
