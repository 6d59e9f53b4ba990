import { execFileSync } from 'node:child_process';
import { readFileSync, statSync } from 'node:fs';
import { firstDifference, noise, plugMicrophone, releases } from '@pipewire-ts/testing';
import { stockPlay, stockRecord, trimSilence, waitFor } from '@pipewire-ts/testing';
import { connectForTest, daemonForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';
import { recordFile, writeAudio } from '../dist/index.js';
import { fileOf, scratch } from './tools.js';
import { expectFlawless, framesIn, LOSSLESS, LOSSY, sndfileSamples, sweeps } from './written.js';

/** RF64 and AIFF-C differ from WAV and AIFF only in their headers, which other tests look at. */
const ALL = [...LOSSLESS, ...LOSSY].filter((name) => !['rf64', 'aifc'].includes(name));
const SPEAKERS = { target: 'speakers' };
const samples = noise(2 * 6001).map((sample) => (sample >> 1) | 1);
const tone = Int16Array.from(sweeps(9600), (x) => x * 0x8000);
const energy = (signal) => signal.reduce((sum, x) => sum + x * x, 0);
const decibels = (ratio) => 10 * Math.log10(ratio);
const heardIn = async (file) => trimSilence(await sndfileSamples(file, Int16Array), 2);

/** Each file is valid and has the `tone`: exactly, or at its level. */
async function expectToneIn(files) {
  for (const file of files) {
    await expectFlawless(file);
    const heard = await heardIn(file);
    if (LOSSY.some((extension) => file.endsWith(extension)))
      expect(Math.abs(decibels(energy(heard) / energy(tone))), file).toBeLessThan(0.5);
    else expect(firstDifference(heard, trimSilence(tone, 2)), file).toBe(-1);
  }
}

/** A program that records into all files at once, prints "ready", and stops on Ctrl-C. */
async function startRecorders(daemon, files) {
  const script = fileOf(
    `import { connect } from '${new URL('../../client/dist/index.js', import.meta.url)}';
    import { recordFile } from '${new URL('../dist/index.js', import.meta.url)}';
    const core = await connect();
    const recorders = process.argv.slice(2).map((file) => recordFile(core, file, { target: 'speakers' }));
    process.once('SIGINT', () => recorders.forEach((recorder) => recorder.stop()));
    const outcomes = Promise.allSettled(recorders);
    await Promise.all(recorders.map(({ ready }) => ready));
    console.log('ready');
    for (const { reason } of await outcomes) console.log(reason?.code ?? 'done');
    await core.close();`,
    'mjs',
  );
  const child = daemon.spawnNode(script, ...files);
  onTestFinished(() => child.stop());
  await waitFor('the recorders', () => child.stdout || child.stderr);
  return child;
}

const endedWith = (word) => ({
  code: 0,
  stderr: '',
  stdout: `ready\n${`${word}\n`.repeat(ALL.length)}`,
});

describeEachDaemon(
  'recordFile',
  (rig) => {
    test('ends after its duration, to the frame, in every kind of file', async () => {
      const core = await connectForTest(rig.daemon);
      const files = ALL.map(scratch);
      const options = { ...SPEAKERS, duration: 0.2001, rate: 24_000, channels: 1 };
      const recorders = files.map((file) => recordFile(core, file, options));
      await Promise.all(recorders);
      for (const file of files) expect(await framesIn(file), file).toBe(4802);
      expect(recorders[0].position).toBe(4802 / 24_000);
      expect(recorders.map(({ stream }) => stream.format).slice(-4)).toEqual([
        'S16',
        'F32',
        'F32',
        'F32',
      ]);
    });

    test('leaves out what plays in a pause, and shows the samples', async () => {
      const [file, seen] = [scratch('flac'), []];
      const onSamples = (chunk) => seen.push(...chunk);
      const recorder = recordFile(await connectForTest(rig.daemon), file, {
        ...SPEAKERS,
        onSamples,
      });
      await recorder.pause();
      await recorder.ready;
      await stockPlay(rig.daemon, tone);
      expect([recorder.paused, recorder.position]).toEqual([true, 0]);
      await recorder.resume();
      await stockPlay(rig.daemon, samples);
      await Promise.all([recorder.stop(), recorder[Symbol.asyncDispose](), recorder.pause()]);
      expect(firstDifference(await heardIn(file), samples)).toBe(-1);
      expect(firstDifference(await sndfileSamples(file, Int16Array), seen)).toBe(-1);
    });

    test('completes the file before a signal rejects', async () => {
      const [file, controller] = [scratch('opus'), new AbortController()];
      const { signal } = controller;
      const recorder = recordFile(await connectForTest(rig.daemon), file, { ...SPEAKERS, signal });
      await recorder.ready;
      await stockPlay(rig.daemon, tone);
      controller.abort(new Error('enough'));
      await expect(recorder).rejects.toBe(signal.reason);
      await expectToneIn([file]);
    });

    test.each([
      [{ target: 'nowhere' }, 'ERR_NOT_FOUND'],
      [{ duration: -1 }, 'ERR_INVALID_ARGUMENT'],
      [{ format: 'F32P' }, 'ERR_INVALID_ARGUMENT'],
      [{ volume: 9 }, 'ERR_INVALID_ARGUMENT'],
      [{ container: 'mp3', channels: 6 }, 'ERR_UNSUPPORTED'],
    ])('leaves an existing file alone after %j', async (options, code) => {
      const file = fileOf('precious', 'wav');
      const { ready } = recordFile(await connectForTest(rig.daemon), file, {
        ...SPEAKERS,
        ...options,
      });
      await expect(ready).rejects.toMatchObject({ code });
      expect(readFileSync(file, 'utf8')).toBe('precious');
    });

    test('can be stopped at any moment of its start', async () => {
      const core = await connectForTest(rig.daemon);
      for (const wait of [0, 1, 2, 4, 8, 16, 32, 64, 128]) {
        const file = fileOf('precious', 'wav');
        const recorder = recordFile(core, file, SPEAKERS);
        if (wait) await new Promise((resolve) => setTimeout(resolve, wait));
        await recorder.stop();
        expect(recorder.stream?.closed).not.toBe(false);
        if (readFileSync(file, 'utf8') !== 'precious') await expectFlawless(file);
      }
    });

    test('warns when the source goes, and ends if the warning is thrown', async () => {
      const microphone = await plugMicrophone(rig.daemon, 'mic', 1000);
      const onWarning = (warning) => {
        throw warning;
      };
      const file = scratch('wav');
      const recorder = recordFile(await connectForTest(rig.daemon), file, {
        target: 'mic',
        onWarning,
      });
      const outcome = recorder.catch((error) => error);
      await recorder.ready;
      await microphone.stop();
      expect(await outcome).toMatchObject({ code: 'ERR_SOURCE_CHANGED' });
      await expectFlawless(file);
    });

    test('warns of frames that a slow stream has cost', async () => {
      const [warnings, gate] = [[], {}];
      const blocked = new Promise((resolve) => (gate.open = resolve));
      const recorder = recordFile(
        await connectForTest(rig.daemon),
        new WritableStream({ write: () => blocked }),
        {
          ...SPEAKERS,
          container: 'raw',
          bufferDuration: 0.2,
          onWarning: ({ message }) => warnings.push(message),
        },
      );
      await recorder.ready;
      await waitFor('an overrun', () => recorder.stream.overruns > 0);
      gate.open();
      await waitFor('the warning', () => warnings.length > 0);
      await recorder.stop();
      expect(warnings[0]).toMatch(/not written in time: \d+ frames are lost/);
    });

    test('every kind of file is complete after Ctrl-C', async () => {
      const files = ALL.map(scratch);
      const child = await startRecorders(rig.daemon, files);
      await stockPlay(rig.daemon, tone);
      expect(await child.stop('SIGINT')).toMatchObject(endedWith('done'));
      await expectToneIn(files);
    });

    test('every kind of file is valid after SIGKILL', async () => {
      const files = ALL.map(scratch);
      const child = await startRecorders(rig.daemon, files);
      const loud = noise(2 * 60_000).map((sample) => sample >> 2);
      const start = performance.now();
      await stockPlay(rig.daemon, loud);
      // The files can be behind, but the graph is never ahead of the clock.
      const frames = 48 * (performance.now() - start);
      await waitFor('all of the noise', () => statSync(files[0]).size >= 4 * frames);
      await child.stop('SIGKILL');
      const saved = await framesIn(files[0]);
      for (const file of files) {
        expect(energy(await sndfileSamples(file, Int16Array)) / energy(loud), file).toBeGreaterThan(
          0.5,
        );
        // A page of Vorbis ends by its size, which silence is slow to reach.
        if (!file.endsWith('ogg'))
          expect(saved - (await framesIn(file)), file).toBeLessThan(36_000);
      }
      // The kill may come between the samples and the header, but an Ogg file has no header to renew.
      for (const file of files.filter((name) => /ogg$|opus$/.test(name)))
        await expectFlawless(file);
    });

    test('every kind of file is complete after the daemon has died', async () => {
      const daemon = await daemonForTest(rig.release);
      const files = ALL.map(scratch);
      const child = await startRecorders(daemon, files);
      await stockPlay(daemon, tone);
      await daemon.pipewire.stop();
      expect(await child.done).toMatchObject(endedWith('ERR_DISCONNECTED'));
      await expectToneIn(files);
    });

    test('every kind of file is valid when there is no more room', async () => {
      const files = ALL.map(scratch);
      const child = await startRecorders(rig.daemon, files);
      // The limit makes writes fall short and fail as a full disk does.
      execFileSync('prlimit', ['--fsize=20001', '--pid', String(child.process.pid)]);
      await stockPlay(
        rig.daemon,
        noise(2 * 96_000).map((sample) => sample >> 2),
      );
      expect(await child.done).toMatchObject(endedWith('EFBIG'));
      for (const file of files) {
        await expectFlawless(file);
        expect(await framesIn(file), file).toBeGreaterThan(4000);
      }
    });

    test('pw-play plays every kind of file', async () => {
      const stop = await stockRecord(rig.daemon);
      for (const file of ALL.map(scratch)) {
        await writeAudio(file, tone, { rate: 48_000, channels: 2 });
        expect(await rig.daemon.spawn('pw-play', file).done).toMatchObject({ code: 0, stderr: '' });
      }
      expect(energy(await stop()) / energy(tone)).toBeCloseTo(ALL.length, 0);
    });
  },
  releases.slice(-1),
);
