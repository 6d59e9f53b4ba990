import {
  channelOf,
  Child,
  fitSine,
  gstBytes,
  gstProvide,
  scratchFile,
  measureFrequency,
  stockRecord,
  trimSilence,
  waitFor,
} from '@pipewire-ts/testing';
import { describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { example } from './guides.js';

const START = `${import.meta.dirname}/../../../scripts/start.js`;

test('npm start falls back on the embedded server', async () => {
  const env = { ...process.env, PIPEWIRE_REMOTE: `${import.meta.dirname}/absent` };
  const output = await new Child(process.execPath, [START], env).output();
  expect(output).toMatch(/the embedded server.*440\.00 Hz/s);
});

describeEachDaemon('the examples', (rig) => {
  const start = (name) => rig.daemon.spawnNode(example(name));

  test.each([
    ['list-objects', /\d+ Node {[^}]*'node.name': 'speakers'/],
    ['roundtrip', /PipeWire [\d.]+ answered in/],
    ['bind-client', /'application.name': 'bind-client'/],
  ])('%s', async (name, output) => {
    expect(await start(name).output()).toMatch(output);
  });

  test('save-frame writes a PNG that GStreamer reads as the picture that it sent', async () => {
    const pattern = (more, format) =>
      `videotestsrc pattern=smpte100 ${more} ! video/x-raw,format=${format},width=161,height=90`;
    const source = await gstProvide(rig.daemon, 'bars', pattern('', 'BGRx'));
    const png = scratchFile(rig.daemon, 'png');
    await rig.daemon.spawnNode(example('save-frame'), png, 'bars').output();
    await source.stop();
    const saved = await gstBytes(
      rig.daemon,
      `filesrc location=${png} ! pngdec ! video/x-raw,format=RGBA`,
    );
    expect(saved.equals(await gstBytes(rig.daemon, pattern('num-buffers=1', 'RGBA')))).toBe(true);
  });

  test('play-tone arrives at 48 kHz as 440 Hz, with no gap', async () => {
    const stop = await stockRecord(rig.daemon);
    await start('play-tone').output();
    const heard = trimSilence(await stop(), 2);
    expect(Math.abs(heard.length / 2 - 96000)).toBeLessThan(40);
    for (const channel of [0, 1]) {
      const steady = channelOf(heard, channel, 2).subarray(100, -100);
      expect(measureFrequency(steady, 48000)).toBeCloseTo(440, 2);
      expect(fitSine(steady, 440, 48000).sinad).toBeGreaterThan(80);
    }
  });

  test('export-gain', async () => {
    const child = start('export-gain');
    await waitFor('the node', () => child.stdout);
    expect(await rig.daemon.run('pw-link', '-o')).toContain('my-gain:out');
  });

  test('npm start measures the tone on the running daemon', async () => {
    expect(await rig.daemon.spawnNode(START).output()).toMatch(/the running.*440\.00 Hz/s);
  });
});
