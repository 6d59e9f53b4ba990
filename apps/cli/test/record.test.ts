import { createHash } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import {
  Child,
  ffmpegRoot,
  firstDifference,
  noise,
  releases,
  scratchFile,
  sine,
  stockPlay,
  trimSilence,
  waitFor,
} from '@pipewire-ts/testing';
import { describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { decoded, ffmpeg, fileOf, interrupt, PWTS, recorded, shell } from './media.js';

describeEachDaemon(
  'pwts record',
  (rig) => {
    // 8 bits hold these exactly.
    const samples = noise(2 * 3001).map((sample) => (sample & ~0xff) | 0x100);
    const record = (...args) => rig.daemon.spawnNode(PWTS, 'record', '--target=speakers', ...args);
    const declaredFrames = async (file) =>
      file.endsWith('flac')
        ? readFileSync(file).readUInt32BE(22)
        : Number(await rig.daemon.run('sox', '--info', '-s', file));

    test('takes NAME.monitor, and says when a monitor stands in for the microphone', async () => {
      const run = (...args) =>
        rig.daemon.spawnNode(PWTS, 'record', '-n', '9000', ...args, '-').done;
      expect(await run('--target=speakers.monitor')).toMatchObject({ code: 0, stderr: '' });
      expect((await run()).stderr).toBe('pwts: Now recording the monitor of Speakers.\n');
    });

    test.each([
      ['wav', 'u8'],
      ['wav', 's24'],
      ['wav', 'f32'],
      ['rf64', 'f64'],
      ['flac', 's24'],
    ])('writes %s with %s for ffmpeg', async (container, format) => {
      const file = scratchFile(rig.daemon, container);
      const recorder = record('--format', format, file);
      await rig.daemon.waitForLinks('pwts-record', 2);
      await stockPlay(rig.daemon, samples);
      expect(await interrupt(recorder)).toMatchObject({ code: 0, stderr: '' });
      const heard = await decoded(rig.daemon, file);
      expect(firstDifference(trimSilence(heard, 2), samples)).toBe(-1);
    });

    test('signs a FLAC file with the MD5 of its samples', async () => {
      const { file } = await recorded(rig.daemon, samples, interrupt, 'flac');
      const signature = createHash('md5').update(await decoded(rig.daemon, file));
      expect(readFileSync(file).toString('hex', 26, 42)).toBe(signature.digest('hex'));
    });

    test.each(['wav', 'flac'])('leaves a playable %s file after SIGKILL', async (container) => {
      const start = performance.now();
      const kill = async (recorder, file) => {
        // The file can be seconds behind, but the graph is never ahead of the clock.
        const enough = 48 * (performance.now() - start);
        await waitFor('more audio', async () => (await declaredFrames(file)) >= enough);
        await recorder.stop();
      };
      const { signal, heard } = await recorded(rig.daemon, samples, kill, container);
      expect([signal, firstDifference(heard, samples)]).toEqual(['SIGKILL', -1]);
    });

    test.each([
      ['wav', 3],
      ['flac', 20],
    ])('leaves a valid %s file when there is no more room', async (container, slack) => {
      const file = scratchFile(rig.daemon, container);
      const recorder = record('--channels=1', '--format=s24', file);
      await waitFor('the file', () => statSync(file, { throwIfNoEntry: false })?.size > 100);
      // The limit makes writes fall short and fail as a full disk does.
      recorder.process.kill('SIGSTOP');
      const room = statSync(file).size + (container === 'wav' ? 50_001 : 50);
      await shell(rig.daemon, `prlimit --fsize=${room} --pid ${recorder.process.pid}`).output();
      const { code, stderr } = await recorder.stop('SIGCONT');
      expect([code, stderr]).toEqual([
        1,
        expect.stringMatching(/^pwts: .*file too large. It holds.*\n$/),
      ]);
      expect(room - statSync(file).size).toBeLessThanOrEqual(slack + 3);
      const heard = await decoded(rig.daemon, file);
      expect(heard.length).toBe(await declaredFrames(file));
    });

    test.each([
      ['ogg', '', 'vorbis'],
      ['oga', '--format opus', 'opus'],
      ['opus', '--format s16', 'opus'],
      ['bin', '--container m1a --format mp3', 'mp3'],
      ['AIF', '--format s24', 'pcm_s24be'],
    ])('writes .%s with %j as %s', async (extension, flags, codec) => {
      const file = scratchFile(rig.daemon, extension);
      const { code, stderr } = await record(...(flags.match(/\S+/g) ?? []), '-n', '4801', file)
        .done;
      expect([code, stderr]).toEqual([0, '']);
      const args = ['-v', 'error', '-of', 'csv=p=0', '-show_entries', 'stream=codec_name', file];
      expect(await new Child(...ffmpegRoot.command('ffprobe', args)).output()).toMatch(codec);
    });

    test('writes WAV for the extension of no container, and says so', async () => {
      const file = scratchFile(rig.daemon, 'mp4');
      expect(await record('-n', '100', file).done).toMatchObject({
        code: 0,
        stderr: 'pwts: No container has the extension .mp4, so the file will be WAV.\n',
      });
      expect(await declaredFrames(fileOf(rig.daemon, readFileSync(file), 'wav'))).toBe(100);
    });

    test('completes a lossy file on Ctrl-C, at the given bitrate', async () => {
      const tone = Int16Array.from(sine(440, 48_000, 2 * 9600, 10_000));
      const outcome = await recorded(rig.daemon, tone, interrupt, 'mp3', '--bitrate=256000');
      const { code, stderr, heard, file } = outcome;
      // The third byte has the codes of 256 kbit/s and 48 kHz.
      expect([code, stderr, readFileSync(file)[2]]).toEqual([0, '', 0xd4]);
      const energy = (signal) => signal.reduce((sum, x) => sum + x * x, 0);
      expect(energy(heard) / energy(tone)).toBeCloseTo(1, 1);
    });

    test('lists what it writes', async () => {
      const lines = (await record('--list-formats', '--list-containers').output()).split('\n');
      expect(lines).toEqual(expect.arrayContaining(['s24', 'vorbis', 'opus', 'mp3', 'w64', 'caf']));
    });

    test('swaps channels for --channel-map FR,FL', async () => {
      const { heard } = await recorded(
        rig.daemon,
        samples,
        interrupt,
        'wav',
        '--channel-map=FR,FL',
      );
      expect(
        firstDifference(
          heard,
          samples.map((_, i) => samples[i ^ 1]),
        ),
      ).toBe(-1);
    });

    test.each(['wav', 'flac'])('sends %s through a pipe, with its layout', async (container) => {
      const file = scratchFile(rig.daemon, container);
      const flags = `--target speakers --rate 8000 --channel-map 2.1 -n 1001 --container ${container}`;
      await shell(rig.daemon, `pwts record ${flags} - | cat > "$1"`, file).output();
      const copy = await ffmpeg(rig.daemon, file, 'wav', '', '-noxerror');
      expect(await rig.daemon.run('sox', '--info', copy)).toMatch(
        /Channels +: 3.*Rate +: 8000.*1001 samples/s,
      );
      expect(readFileSync(copy).readUInt32LE(40)).toBe(0b1011);
    });

    test('ends quietly when the reader of its raw data does', async () => {
      const line = 'pwts record --target speakers --raw - | head -c 100';
      expect(await shell(rig.daemon, line).done).toMatchObject({
        code: 0,
        stderr: '',
        stdout: '\0'.repeat(100),
      });
    });

    test.each([
      ['--target no\x9bwhere', 'wav', 'no\\x9bwhere'],
      ['--container flac --format f32', 'wav', 'FLAC holds s8, s16 or s24'],
      ['--container m4a', 'wav', 'must be one of wav'],
      ['--format s16', 'm4a', '.m4a files are not supported'],
      ['--format opus', 'wav', '--format opus needs the container opus, not wav'],
    ])('after %j, leaves an existing %s file alone', async (flags, extension, message) => {
      const file = fileOf(rig.daemon, 'precious', extension);
      const { code, stderr } = await record(...flags.split(' '), file).done;
      expect([code, readFileSync(file, 'utf8')]).toEqual([1, 'precious']);
      expect(stderr).toContain(message);
    });
  },
  releases.slice(-1),
);
