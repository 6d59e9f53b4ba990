import { readFileSync } from 'node:fs';
import {
  firstDifference,
  gstBytes,
  gstProvide,
  gstRecord,
  noise,
  scratchFile,
  stockPlay,
  stockRecord,
  trimSilence,
  waitFor,
  writeWav,
} from '@pipewire-ts/testing';
import { describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';
import { describeServer, NEWEST, OLDEST } from './fixtures.js';

const signal = noise(2 * 12_000);

async function expectWhole(daemon, play, recording) {
  const stop = await stockRecord(daemon, recording);
  await play();
  expect(firstDifference(trimSilence(await stop(), 2), signal)).toBe(-1);
}

describeServer(
  'media of stock programs',
  (rig) => {
    test('goes from pw-play to pw-record bit for bit', () =>
      expectWhole(rig.daemon, () => stockPlay(rig.daemon, signal)));

    test('of two players is summed', async () => {
      const { daemon } = rig;
      const steady = await writeWav(daemon, new Int16Array(2 * 48_000 * 30).fill(1000));
      const player = daemon.spawn('pw-play', '-P', '{ node.name = steady }', steady);
      onTestFinished(() => player.stop());
      await daemon.waitForLinks('steady', 2);
      const stop = await stockRecord(daemon);
      const quiet = signal.map((sample) => sample >> 1 || 1);
      await stockPlay(daemon, quiet);
      // The recording can begin and end with part of a cycle, so only what lies between is compared.
      const heard = await stop();
      const start = heard.findIndex((sample) => sample !== 0 && sample !== 1000);
      const summed = quiet.map((sample) => sample + 1000);
      expect(firstDifference(heard.subarray(start, start + summed.length), summed)).toBe(-1);
    });

    test('passes through pw-loopback', async () => {
      const { daemon } = rig;
      await daemon.addSink('before', ['FL', 'FR']);
      const loopback = daemon.spawn(
        'pw-loopback',
        '--capture-props={ node.name = loop-in target.object = before stream.capture.sink = true }',
        '--playback-props={ node.name = loop-out target.object = speakers }',
      );
      onTestFinished(() => loopback.stop());
      await expectWhole(daemon, async () => {
        await daemon.waitForLinks('loop-out', 2);
        await daemon.waitForLinks('loop-in', 2);
        await stockPlay(daemon, signal, 'before');
      });
    });

    test('passes through a loopback sink twice, which outlives the end of its last link', async () => {
      const { daemon } = rig;
      const loopback = daemon.spawn(
        'pw-loopback',
        '--capture-props=media.class=Audio/Sink node.name=lb',
      );
      onTestFinished(() => loopback.stop());
      await daemon.waitForSinkPorts('lb');
      for (let i = 0; i < 2; i++) await expectWhole(daemon, () => stockPlay(daemon, signal, 'lb'));
      expect(loopback.process).toMatchObject({ exitCode: null, signalCode: null });
    });

    test('passes through pw-loopback into a sink that follows, for longer than the watchdog waits', async () => {
      const { daemon } = rig;
      await daemon.addSink('after', ['FL', 'FR']);
      const loopback = daemon.spawn(
        'pw-loopback',
        '--capture-props={ node.name = long-in target.object = speakers stream.capture.sink = true }',
        '--playback-props={ node.name = long-out target.object = after }',
      );
      onTestFinished(() => loopback.stop());
      for (const end of ['long-in', 'long-out']) await daemon.waitForLinks(end, 2);
      const [long, stop] = [noise(2 * 48_000 * 4), await stockRecord(daemon, { target: 'after' })];
      await stockPlay(daemon, long);
      expect(daemon.pipewire.stderr).not.toContain('held up');
      expect(firstDifference(trimSilence(await stop(), 2), long)).toBe(-1);
    });

    test('goes from pipewiresink to pipewiresrc pixel for pixel', async () => {
      const { daemon } = rig;
      const source = 'videotestsrc pattern=zone-plate kx2=20 ky2=20';
      const caps = 'video/x-raw,format=BGRx,width=160,height=120';
      const picture = await gstBytes(daemon, `${source} num-buffers=1 ! ${caps}`);
      const provider = await gstProvide(daemon, 'camera', `${source} is-live=true ! ${caps}`);
      onTestFinished(() => provider.stop());
      const frames = await gstRecord(daemon, 'camera')(5 * picture.length);
      const expected = Buffer.concat(Array(5).fill(picture));
      expect(firstDifference(frames.subarray(0, expected.length), expected)).toBe(-1);
    });
  },
  [OLDEST, NEWEST],
);

describeEachDaemon(
  'WirePlumber 0.4',
  (rig) => {
    test('links pw-play and pw-record', () =>
      expectWhole(rig.daemon, () => stockPlay(rig.daemon, signal)));
  },
  [OLDEST],
);

describeServer('other sound servers’ clients', (rig) => {
  test('paplay is served by pipewire-pulse', async () => {
    const { daemon } = rig;
    const pulse = daemon.spawn('pipewire-pulse');
    onTestFinished(() => pulse.stop());
    await waitFor('pipewire-pulse', async () =>
      (await daemon.spawn('pactl', 'get-default-sink').done).stdout.includes('speakers'),
    );
    const padded = new Int16Array(signal.length + 4 * 8192);
    padded.set(signal, 2 * 8192);
    await expectWhole(daemon, async () => daemon.run('paplay', await writeWav(daemon, padded)));
  });

  test('a JACK client lists ports, links them and records', async () => {
    const { daemon } = rig;
    const ports = ['Speakers:monitor_FL', 'Speakers:monitor_FR'];
    expect((await daemon.run('jack_lsp')).split('\n')).toEqual(expect.arrayContaining(ports));
    const wav = scratchFile(daemon, 'wav');
    const recorder = daemon.spawn(
      'jack_rec',
      '-f',
      wav,
      '-d',
      '60',
      '-b',
      '32',
      '-B',
      '480000',
      ...ports,
    );
    await daemon.waitForLinks('jackrec', 2);
    await stockPlay(daemon, signal);
    const enough = readFileSync(wav).length + 8 * 8192;
    await waitFor('the recording to go on', () => readFileSync(wav).length >= enough);
    await recorder.stop();
    const bytes = readFileSync(wav);
    const data = new Uint8Array(bytes.subarray(bytes.indexOf('data') + 8));
    const heard = Int16Array.from(
      new Int32Array(data.buffer, 0, (data.length >> 3) << 1),
      (sample) => Math.round(sample / 65536),
    );
    expect(firstDifference(trimSilence(heard, 2), signal)).toBe(-1);
  });
});
