// Runs each sample of the manual, and checks that it does what its page says.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import {
  channelOf,
  Child,
  firstDifference,
  gstRecord,
  measureFrequency,
  noise,
  plugMicrophone,
  releases,
  scratchFile,
  sine,
  stockPlay,
  stockRecord,
  trimSilence,
  waitFor,
  writeWav,
} from '@pipewire-ts/testing';
import { describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';
import { guide, startGuide } from './guides.js';

const alone = (name) => new Child(process.execPath, [guide(name)]);
const loud = (frames) => noise(2 * frames).map((sample) => sample | 1);
const bytesOf = (samples) => Buffer.from(samples.buffer, samples.byteOffset, samples.byteLength);

test.each([
  ['pod', /Struct[^]*Int\W+7/],
  ['pod-template', /1280x720[^]*30\/1/],
  ['negotiate', /format: 'F32',\s+rate: 44100/],
  ['test-gain', /pass 1/],
  ['test-with-server', /pass 1/],
])('%s needs no daemon', async (name, output) => {
  expect(await alone(name).output()).toMatch(output);
});

test('convert needs no daemon, and keeps the pitch', () => {
  const tone = sine(440, 44100, 44100, 20000);
  const input = bytesOf(Int16Array.from({ length: 2 * 44100 }, (_, i) => tone[i >> 1]));
  const output = execFileSync(process.execPath, [guide('convert')], { input });
  const speech = Float32Array.from(new Int16Array(new Uint8Array(output).buffer));
  expect(speech).toHaveLength(16000);
  expect(measureFrequency(speech, 16000)).toBeCloseTo(440, 0);
});

describeEachDaemon(
  "the manual's samples",
  (rig) => {
    const start = (name, ...args) => startGuide(rig.daemon, name, ...args);
    const run = (name, ...args) => rig.daemon.spawnNode(guide(name), ...args).output();
    const pitchOf = (heard) =>
      measureFrequency(channelOf(heard, 0, 2).subarray(-6000, -100), 48000);

    /** Plays noise as an application of that name, until the test ends. */
    async function playAs(name, samples = loud(20 * 48000)) {
      const props = `{ application.name = ${name} node.name = ${name} }`;
      const player = rig.daemon.spawn('pw-play', '-P', props, await writeWav(rig.daemon, samples));
      onTestFinished(() => player.stop());
      await waitFor(name, async () => (await rig.daemon.findNode(name))?.info.state === 'running');
      return bytesOf(samples);
    }

    test('first-sound', async () => {
      const stop = await stockRecord(rig.daemon);
      await run('../first-sound');
      const heard = trimSilence(await stop(), 2);
      expect(heard.length / 2).toBeCloseTo(48000, -1);
      expect(pitchOf(heard)).toBeCloseTo(440, 1);
    });

    test('follow-clock', async () => {
      const raw = scratchFile(rig.daemon, 's16');
      const tone = sine(440, 48000, 48000, 20000);
      writeFileSync(
        raw,
        Int16Array.from({ length: 2 * 48000 }, (_, i) => tone[i >> 1]),
      );
      const stop = await stockRecord(rig.daemon);
      const pipe = ['-c', 'cat "$0" | "$1" "$2"', raw, process.execPath, guide('follow-clock')];
      await new Child('sh', pipe, rig.daemon.env).output();
      const heard = trimSilence(await stop(), 2);
      expect(heard.length / 2).toBeCloseTo(48000, -2);
      expect(pitchOf(heard)).toBeCloseTo(440, 0);
    });

    test('echo', async () => {
      // With no source, the session manager gives it the monitor of the sink.
      const played = await playAs('singer');
      await rig.daemon.addSink('elsewhere', ['FL', 'FR']);
      const stop = await stockRecord(rig.daemon, { target: 'elsewhere' });
      const rules = `stream.rules = [{ matches = [{ media.class = Stream/Output/Audio }]
        actions = { update-props = { target.object = elsewhere } } }]`;
      writeFileSync(`${rig.daemon.folder}/echo.conf`, rules);
      const env = { PIPEWIRE_CONFIG_DIR: rig.daemon.folder, PIPEWIRE_CONFIG_NAME: 'echo.conf' };
      await new Child(process.execPath, [guide('echo')], { ...rig.daemon.env, ...env }).output();
      const heard = trimSilence(await stop(), 2);
      expect(heard.length).toBeGreaterThan(2 * 40000);
      expect(played.includes(bytesOf(heard.subarray(2 * 4096)))).toBe(true);
    });

    test('play-raw', async () => {
      const [file, samples] = [scratchFile(rig.daemon, 'raw'), loud(20000)];
      writeFileSync(file, samples);
      const stop = await stockRecord(rig.daemon);
      await run('play-raw', file);
      expect(firstDifference(trimSilence(await stop(), 2), samples)).toBe(-1);
    });

    test('play-sine', async () => {
      await start('play-sine');
      expect(pitchOf(await (await stockRecord(rig.daemon))())).toBeCloseTo(880, 1);
    });

    test('virtual-devices', async () => {
      await start('virtual-devices');
      const stop = await stockRecord(rig.daemon);
      await stockPlay(rig.daemon, new Int16Array(2 * 20000).fill(5000), 'halver');
      expect([...new Set(await stop())].sort()).toEqual([0, 2500]);
    });

    test('effect-sink', async () => {
      await start('effect-sink');
      const stop = await stockRecord(rig.daemon);
      await stockPlay(rig.daemon, new Int16Array(2 * 20000).fill(5000), 'quieter');
      expect([...new Set(await stop())].sort()).toEqual([0, 2500]);
    });

    test('shared-worker', async () => {
      await start('shared-worker');
      await expect.poll(() => rig.daemon.findNode('track-20')).toBeDefined();
    });

    test('bass-boost', async () => {
      const levelThrough = async (seconds, announcement) => {
        const program = await start('bass-boost', seconds);
        await expect.poll(() => program.stdout).toContain(announcement);
        const stop = await stockRecord(rig.daemon);
        await stockPlay(rig.daemon, new Int16Array(2 * 12000).fill(5000), 'more-bass');
        const heard = trimSilence(await stop(), 2);
        await program.stop();
        return heard[2 * 10000];
      };
      expect(await levelThrough('600', 'more bass')).toBeCloseTo(5000 * 10 ** (6 / 20), -1);
      expect(await levelThrough('0', 'halves')).toBe(2500);
    });

    test('record-app', async () => {
      const [played] = await Promise.all([playAs('radio'), playAs('other')]);
      const file = scratchFile(rig.daemon, 'raw');
      const recorder = rig.daemon.spawnNode(guide('record-app'), 'radio', file);
      await waitFor('a recording', () => existsSync(file) && statSync(file).size > 100_000);
      expect(await recorder.stop('SIGINT')).toMatchObject({ code: 0, stderr: '' });
      expect(played.includes(readFileSync(file).subarray(4 * 8192))).toBe(true);
    });

    test('record-others', async () => {
      const file = scratchFile(rig.daemon, 'raw');
      const recorder = await start('record-others', file);
      await playAs('Zoom', new Int16Array(2 * 20 * 48000).fill(100));
      // The recorder's own descendants are left out too, but not its siblings.
      await playAs('music', new Int16Array(2 * 20 * 48000).fill(7));
      const levels = () => new Set(new Int16Array(new Uint8Array(readFileSync(file)).buffer));
      await waitFor('the music', () => levels().has(7));
      expect(await recorder.stop('SIGINT')).toMatchObject({ code: 0, stderr: '' });
      expect([...levels()].filter(Boolean)).toEqual([7]);
    });

    test('follow-device', async () => {
      const usb = await plugMicrophone(rig.daemon, 'usb-mic', 1);
      const follower = await start('follow-device', 'usb-mic');
      await usb.stop();
      await expect.poll(() => follower.stdout).toContain('Now recording speakers');
      const again = await plugMicrophone(rig.daemon, 'usb-mic', 1);
      onTestFinished(() => again.stop());
      await expect
        .poll(() => follower.stdout)
        .toMatch(/^Recording usb-mic[^]*recording usb-mic\n$/);
    });

    test('share-audio', async () => {
      await start('share-audio');
      await playAs('Zoom', new Int16Array(2 * 20 * 48000).fill(100));
      await playAs('music', new Int16Array(2 * 20 * 48000).fill(7));
      await rig.daemon.waitForLinks('music', 4);
      const heard = await (await stockRecord(rig.daemon, { target: 'share' }))();
      expect([...new Set(heard.subarray(-4000))]).toEqual([7]);
    });

    test('meter', async () => {
      const meter = await start('meter', 'speakers');
      await playAs(
        'square',
        Int16Array.from({ length: 960_000 }, (_, i) => [16384, 1638, -16384, 0][i % 4]),
      );
      await expect
        .poll(() => meter.stdout)
        .toContain('FL -6.0 dB, peak -6.0 dB; FR -29.0 dB, peak -26.0 dB\n');
    });

    test('proxy', async () => {
      expect(await run('proxy')).toMatch(/mediaType: 'audio'[^]*'FL', 'FR'/);
    });

    test('serve-tone', async () => {
      const server = await start('serve-tone');
      const listed = await rig.daemon.run('pw-cli', '-r', server.stdout.trim(), 'ls', 'Node');
      expect(listed).toContain('node.name = "tone"');
      expect((await server.stop('SIGINT')).code).toBe(0);
    });

    test('export-cards', async () => {
      await start('export-cards');
      const names = async () =>
        (await rig.daemon.dump()).map((o) => o.info?.props?.['device.name']);
      await expect.poll(names).toEqual(expect.arrayContaining(['card-1', 'card-2']));
    });

    test('midi', async () => {
      const [, on, off] = /^144 60 100 at (.*)\n128 60 0 at (.*)\n$/.exec(await run('midi'));
      expect(off - on).toBeCloseTo(0.5, 4);
    });

    test('slides', async () => {
      await start('slides');
      const size = 64 * 48 * 4;
      const frames = await gstRecord(rig.daemon, 'slides')(2 * size);
      const shades = [0, size].map((at) => [...new Set(frames.subarray(at, at + size))]);
      expect(shades.map(({ length }) => length)).toEqual([1, 1]);
      expect(shades[1][0]).toBeGreaterThan(shades[0][0]);
    });

    // Last, as it changes the default.
    test('mixer', async () => {
      await rig.daemon.addSink('headset', ['FL', 'FR']);
      const mixer = await start('mixer', 'headset');
      const wpctl = (...args) => rig.daemon.run('wpctl', ...args);
      await expect.poll(() => wpctl('get-volume', '@DEFAULT_AUDIO_SINK@')).toContain('0.50');
      await wpctl('set-volume', '@DEFAULT_AUDIO_SINK@', '0.8');
      await expect.poll(() => mixer.stdout).toContain('headset 0.80');
    });
  },
  releases.slice(-1),
);
