// Runs the manual's samples that play and decode files.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import {
  Child,
  ffmpegRoot,
  firstDifference,
  measureFrequency,
  noise,
  releases,
  scratchFile,
  sine,
  stockRecord,
  trimSilence,
  waitFor,
  writeWav,
} from '@pipewire-ts/testing';
import { describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { guide } from './guides.js';

describeEachDaemon(
  "the manual's samples for files",
  (rig) => {
    async function convert(input, extension, ...inputOptions) {
      const file = scratchFile(rig.daemon, extension);
      await new Child(
        ...ffmpegRoot.command('ffmpeg', [...inputOptions, '-i', input, file]),
      ).output();
      return file;
    }

    test('notify', async () => {
      const samples = noise(2 * 5000);
      const flac = await convert(await writeWav(rig.daemon, samples), 'flac');
      const stop = await stockRecord(rig.daemon);
      await rig.daemon.spawnNode(guide('notify'), flac).output();
      expect(firstDifference(trimSilence(await stop(), 2), samples)).toBe(-1);
    });

    test('player', async () => {
      const samples = noise(2 * 48_000 * 20);
      const wav = await writeWav(rig.daemon, samples);
      const stop = await stockRecord(rig.daemon);
      const keys = scratchFile(rig.daemon, 'fifo');
      execFileSync('mkfifo', [keys]);
      const command = ['-c', 'exec "$@" <> "$0"', keys, process.execPath, guide('player'), wav];
      const player = new Child('sh', command, rig.daemon.env);
      await waitFor('the player', () => player.stdout);
      for (const [i, line] of ['pause', '19.5', 'resume'].entries()) {
        writeFileSync(keys, `${line}\n`);
        await waitFor('the answer', () => player.stdout.split('At').length > i + 1);
      }
      expect(await player.output()).toMatch(/^pcm, 20 s\nAt .*\nAt 19.5 s\n/);
      const heard = trimSilence(await stop(), 2);
      expect(firstDifference(heard.subarray(-48_000), samples.subarray(-48_000))).toBe(-1);
    });

    test('decode', async () => {
      const raw = scratchFile(rig.daemon, 'f32');
      writeFileSync(raw, sine(440, 44_100, 44_100));
      const mp3 = await convert(raw, 'mp3', '-f', 'f32le', '-ar', '44100');
      const output = execFileSync(process.execPath, [guide('decode'), mp3]);
      const speech = Float32Array.from(new Int16Array(new Uint8Array(output).buffer));
      expect(speech).toHaveLength(16_000);
      expect(measureFrequency(speech.subarray(500, -500), 16_000)).toBeCloseTo(440, 0);
    });
  },
  releases.slice(-1),
);
