import { readFileSync } from 'node:fs';
import {
  Child,
  firstDifference,
  noise,
  releases,
  stockRecord,
  trimSilence,
  waitFor,
  waitForOutputs,
  writeWav,
} from '@pipewire-ts/testing';
import { describeEachDaemon } from '@pipewire-ts/testing/suites';
import { beforeAll, expect, test } from 'vitest';
import { decoded, ffmpeg, fileOf, heardFrom, interrupt, played, PWTS, shell } from './media.js';

describeEachDaemon(
  'pwts play',
  (rig) => {
    const samples = noise(2 * 6001).map((sample) => (sample >> 3) * 2 || 2);
    let wav;
    beforeAll(async () => void (wav = await writeWav(rig.daemon, samples)));

    test.each([
      ['aiff', 0],
      ['flac', 0],
      ['ogg', 1],
      ['opus', 64],
      ['mp3', 2],
      ['caf', 0],
    ])('plays %s from a pipe as ffmpeg decodes it', async (extension, tolerance) => {
      const file = await ffmpeg(rig.daemon, wav, extension);
      const expected = await decoded(rig.daemon, file);
      const { code, stderr, heard } = await heardFrom(rig.daemon, () =>
        shell(rig.daemon, 'cat "$1" | pwts play -', file),
      );
      expect([code, stderr, heard.length]).toEqual([0, '', samples.length]);
      expect(heard.findIndex((sample, i) => Math.abs(sample - expected[i]) > tolerance)).toBe(-1);
    });

    test('leaves no gap after the first block if the decoder is slow to start', async () => {
      const file = await ffmpeg(rig.daemon, wav, 'flac');
      const line = 'cat "$1" | NODE_OPTIONS="--import=$2" pwts play -';
      const { code, stderr, heard } = await heardFrom(rig.daemon, () =>
        shell(rig.daemon, line, file, `${import.meta.dirname}/cold-decoder.js`),
      );
      expect([code, stderr, firstDifference(heard, samples)]).toEqual([0, '', -1]);
    });

    test('plays a short sound while its pipe stays open', async () => {
      const stop = await stockRecord(rig.daemon);
      const line =
        'exec < <(cat "$1"; exec setpriv --pdeathsig KILL sleep 100); pwts play --raw --format s16 -';
      const player = shell(rig.daemon, line, fileOf(rig.daemon, samples));
      await waitFor('the sound to end', () => player.stderr.includes('did not come in time'));
      await player.stop();
      expect(firstDifference(trimSilence(await stop(), 2), samples)).toBe(-1);
    });

    test('takes raw data, a channel map, a gain and a count', async () => {
      const flags = '-p --raw --format s16 --channel-map FR,FL --volume 0.5 -n 5000'.split(' ');
      const { code, heard } = await heardFrom(rig.daemon, () =>
        rig.daemon.spawnNode(PWTS, 'cat', ...flags, fileOf(rig.daemon, samples)),
      );
      const expected = samples.slice(0, 10_000).map((_, i) => samples[i ^ 1] / 2);
      expect([code, firstDifference(heard, expected)]).toEqual([0, -1]);
    });

    test('plays what a cut file has, and says what is missing', async () => {
      const file = fileOf(rig.daemon, readFileSync(wav).subarray(0, -6));
      const { code, stderr, heard } = await played(rig.daemon, '--volume', '1', file);
      expect([code, firstDifference(heard, samples.subarray(0, -4))]).toEqual([1, -1]);
      expect(stderr).toMatch(/^pwts: .* 6 bytes of its audio are missing.\n$/);
    });

    test('warns of damage in the middle of a file, and plays on', async () => {
      const bytes = readFileSync(
        await ffmpeg(rig.daemon, wav, 'oga', '-c flac -frame_size 512 -page_duration 1'),
      );
      bytes[bytes.length >> 1] ^= 0xff;
      const { code, stderr, heard } = await played(rig.daemon, fileOf(rig.daemon, bytes));
      expect([code, stderr]).toEqual([0, expect.stringMatching(/^pwts: .* is damaged: .*\n$/)]);
      const wrong = heard.filter((sample, i) => sample !== samples[i]);
      expect([heard.length, [...wrong]]).toEqual([samples.length, Array(2 * 512).fill(0)]);
    });

    test('advises --raw only for bytes in no known format', async () => {
      const refusal = (file) => rig.daemon.spawnNode(PWTS, 'play', file).done;
      expect(await refusal(fileOf(rig.daemon, samples))).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/For bare samples, add --raw.\n$/),
      });
      const { code, stderr } = await refusal(await ffmpeg(rig.daemon, wav, 'wv'));
      expect([code, /WavPack/.test(stderr), /--raw/.test(stderr)]).toEqual([1, true, false]);
    });

    test('gives its node the properties that pw-play does, and ends on Ctrl-C', async () => {
      const flags = '--target 0 --latency 20ms --media-role Game --media-category Monitor'.split(
        ' ',
      );
      const named = (name) => [...flags, '-P', `{ node.name = ${name} my.list = 7 }`, wav];
      const ours = rig.daemon.spawnNode(PWTS, 'play', ...named('ours'));
      const stock = rig.daemon.spawn('pw-play', ...named('stock'));
      const keys = /^(media\.(type|role|category|class|filename)|node\.(latency|rate)|my\.list)$/;
      const propsOf = async (name) => {
        const node = await waitFor(name, () => rig.daemon.findNode(name));
        return Object.fromEntries(
          Object.entries(node.info.props).filter(([key]) => keys.test(key)),
        );
      };
      expect(await propsOf('ours')).toEqual(await propsOf('stock'));
      await waitForOutputs(rig.daemon, 'ours');
      expect(await rig.daemon.run('pw-link', '-l')).not.toContain('ours');
      await stock.stop();
      expect(await interrupt(ours)).toMatchObject({ code: 0, stderr: '' });
    });

    test('ends when its node is destroyed while it waits for a named pipe', async () => {
      const line = 'mkfifo "$1"; exec 3<> "$1"; pwts play --raw -P node.name=waiting "$1"';
      const player = shell(rig.daemon, line, `${rig.daemon.folder}/fifo`);
      await rig.daemon.waitForLinks('waiting', 2);
      await rig.daemon.run('pw-cli', 'destroy', 'waiting');
      expect(await player.done).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/^pwts: .*\n$/),
      });
    });

    test('lists targets, and the layouts of pw-cat', async () => {
      const list = (flag) => rig.daemon.spawnNode(PWTS, 'play', flag).output();
      expect(await list('--list-targets')).toMatch(/^\*\t\d+\tspeakers\tAudio\/Sink/);
      const { stdout, stderr } = await rig.daemon.spawn('pw-play', '--list-layouts').done;
      for (const name of (await list('--list-layouts')).match(/^[^:\n]+/gm))
        expect(stdout + stderr).toContain(name);
    });

    test.each([
      ['--latency 5h', 'frames, a time in'],
      ['--channel-map 5.1', 'has 6 channels, but the audio has 2'],
      ['--channel-map FL,XX', '"XX" is no layout or channel'],
      ['-P {a=[', '--properties: '],
    ])('refuses %s', async (flags, message) => {
      const { code, stderr } = await rig.daemon.spawnNode(PWTS, 'play', ...flags.split(' '), wav)
        .done;
      expect([code, stderr, stderr.split('\n').length]).toEqual([
        1,
        expect.stringContaining(message),
        2,
      ]);
    });

    const onTerminal = async (env, columns, args) => {
      const line = `stty cols ${columns}; exec '${process.execPath}' '${PWTS}' ${args}`;
      const environment = { ...rig.daemon.env, TERM: 'xterm', NO_COLOR: '', ...env };
      const screen = await new Child('script', ['-qec', line, '/dev/null'], environment).output();
      return screen.trimEnd().split('\r\x1b[K').slice(1);
    };

    test('shows progress and the level of what sounds now, on a terminal', async () => {
      const steps = new Int16Array(2 * 60_000).fill(8192).fill(328, 60_000);
      const lines = await onTerminal({}, 60, `play ${await writeWav(rig.daemon, steps)}`);
      expect(lines[0]).toMatch(/^0:00 \/ 0:01 ━*─+ .\[32m█{16}·{4} -12 dB/);
      expect(lines.at(-1)).toMatch(/^0:01 \/ 0:01 ━{15,}─? .\[32m█{7}·{13} -40 dB/);
    });

    test('so does record, within the width and without colour if asked', async () => {
      const args = 'record --target speakers -n 9600 /dev/null';
      const lines = await onTerminal({ NO_COLOR: '1' }, 50, args);
      expect(lines.at(-1)).toBe(`0:00 / 0:00 ${'━'.repeat(9)} ${'·'.repeat(20)}  -∞ dB`);
    });
  },
  releases.slice(-1),
);
