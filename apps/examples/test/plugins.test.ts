import { writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { exportNode } from '@pipewire-ts/stream';
import {
  aheadOfDriver,
  channelOf,
  fitSine,
  gstBytes,
  gstProvide,
  gstRecord,
  noise,
  readWav,
  scratchFile,
  stockPlay,
  stockRecord,
  trimSilence,
  waitFor,
  writeWav,
} from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { writeMidiFile } from '../../../packages/stream/test/midi-file.js';
import { example } from './guides.js';

describeEachDaemon('the example plugins', (rig) => {
  const start = async (name, options) =>
    exportNode(await connectForTest(rig.daemon), pathToFileURL(example(name)), options);
  const portOf = (name, side) =>
    waitFor(`a port of ${name}`, async () =>
      (await rig.daemon.run('pw-link', side))
        .split('\n')
        .find((port) => port.startsWith(`${name}:`)),
    );

  test("the EQ gives what sox's equalizer gives, between pw-play and pw-record", async () => {
    const { daemon } = rig;
    await daemon.addSink('feed', ['FL', 'FR']);
    const eq = await start('biquad-eq', { name: 'eq' });
    await eq.setProps({ frequency: 2500, gain: -9, q: 2 });
    await daemon.run('pw-link', 'feed:monitor_FL', 'eq:in');
    await daemon.run('pw-link', 'eq:out', 'speakers:playback_FL');
    const stop = await stockRecord(daemon);
    await daemon.waitForLinks('eq', 2);
    const samples = noise(2 * 9600).map((sample) => (sample >> 1) | 64);
    await stockPlay(daemon, samples, 'feed');
    const heard = channelOf(trimSilence(await stop(), 2), 0, 2);

    const filtered = scratchFile(daemon, 'wav');
    await daemon.run(
      'sox',
      '-D',
      await writeWav(daemon, samples),
      filtered,
      'equalizer',
      '2500',
      '2q',
      '-9',
    );
    const expected = channelOf(await readWav(daemon, filtered), 0, 2);
    expect(expected).toHaveLength(9600);
    expect(
      Math.max(...expected.map((sample, i) => Math.abs(sample - heard[i]))),
    ).toBeLessThanOrEqual(1);
  });

  test("the synth plays pw-midiplay's notes, each for its length", async () => {
    const { daemon } = rig;
    await start('midi-synth', { name: 'synth' });
    await daemon.run('pw-link', 'synth:out', 'speakers:playback_FL');
    const stop = await stockRecord(daemon);
    const file = scratchFile(daemon, 'mid');
    // A tick is 25 frames.
    const events = [
      [480, 0x90, 69, 127],
      [680, 0x80, 69, 0],
      [680, 0x91, 81, 64],
      [880, 0x91, 81, 0],
      [1200, 0xb0, 123, 0],
    ];
    writeFileSync(file, writeMidiFile(events.map(([tick, ...data]) => ({ tick, data }))));
    const player = daemon.spawn('pw-midiplay', '--target', '0', '-P', '{ node.name = keys }', file);
    const keys = await portOf('keys', '-o');
    await aheadOfDriver(() =>
      Promise.all([daemon.run('pw-link', keys, 'synth:notes'), player.done]),
    );

    const heard = channelOf(trimSilence(await stop(), 2), 0, 2);
    // The last note fades for 5 ms times its velocity.
    expect(Math.abs(heard.length - (10_000 + 120))).toBeLessThan(5);
    for (const [from, frequency, amplitude] of [
      [300, 440, 8192],
      [5300, 880, (8192 * 64) / 127],
    ]) {
      const fit = fitSine(heard.subarray(from, from + 4600), frequency, 48000);
      expect(Math.abs(fit.amplitude - amplitude)).toBeLessThan(1);
      expect(fit.sinad).toBeGreaterThan(70);
    }
  });

  test('the video filter inverts each pixel, between pipewiresink and pipewiresrc', async () => {
    const { daemon } = rig;
    const pattern = (more) =>
      `videotestsrc pattern=smpte100 ${more} ! video/x-raw,format=RGBA,width=161,height=90`;
    const source = await gstProvide(daemon, 'camera', pattern('is-live=true'));
    await start('video-invert', { name: 'negative', props: { 'media.class': 'Video/Source' } });
    await daemon.run('pw-link', await portOf('camera', '-o'), 'negative:in');
    await daemon.waitForLinks('negative', 1);
    const original = await gstBytes(daemon, pattern('num-buffers=1'));
    const seen = await gstRecord(daemon, 'negative')(3 * original.length);
    await source.stop();
    const negative = Buffer.from(original.map((byte, i) => (i % 4 < 3 ? 255 - byte : byte)));
    const expected = Buffer.concat([negative, negative, negative]);
    expect(seen.subarray(0, expected.length).equals(expected)).toBe(true);
  });
});
