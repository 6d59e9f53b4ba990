import { setTimeout as sleep } from 'node:timers/promises';
import { openMeter, openPlayback } from '@pipewire-ts/stream';
import {
  playLevels,
  plugMicrophone,
  releases,
  sine,
  startPulse,
  stockPlay,
  stockRecord,
  waitFor,
} from '@pipewire-ts/testing';
import { connectForTest, daemonForTest, describeEveryDaemon } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test, vi } from 'vitest';
import { STEREO, targetChanges } from './helpers.js';

const SURROUND = ['FL', 'FR', 'FC', 'LFE', 'RL', 'RR'];

/** Reads in the background. `shows(levels)` waits for a new reading of steady 16-bit levels. */
function watch(meter) {
  const readings = [];
  const ended = (async () => {
    for await (const reading of meter) readings.push(reading);
  })().catch((error) => error);
  const shows = async (...levels) => {
    const [seen, peak] = [readings.length, levels.map((level) => Math.abs(level) / 32768)];
    await expect
      .poll(() => readings.slice(seen).at(-1), { interval: 10 })
      .toEqual({ peak, rms: peak });
  };
  return { readings, ended, shows };
}

async function forTest(starting) {
  const child = await starting;
  onTestFinished(() => child.stop());
  return child;
}

describeEveryDaemon('a meter', (rig) => {
  const open = async (target, options) =>
    openMeter(await connectForTest(rig.daemon), target, options);
  const stateOf = async (name) => (await rig.daemon.findNode(name)).info.state;

  test('opens on an idle sink, follows a player, and lets the sink rest', async () => {
    const { shows } = watch(await open('speakers'));
    await shows(0, 0);
    expect(await stateOf('speakers')).not.toBe('running');
    const player = await forTest(playLevels(rig.daemon, 'music', [8192, -1024]));
    await shows(8192, 1024);
    await player.stop();
    await shows(0, 0);
    await waitFor('the sink to rest', async () => (await stateOf('speakers')) !== 'running');
  });

  test('measures one application, through a move to another layout, until it quits', async () => {
    await rig.daemon.addSink('mono', ['MONO']);
    await forTest(playLevels(rig.daemon, 'other', [100, 100]));
    const player = await forTest(playLevels(rig.daemon, 'music', [4096, 4096]));
    const meter = await open('music');
    const { shows, ended, readings } = watch(meter);
    await shows(4096, 4096);
    const [music, mono] = await Promise.all(['music', 'mono'].map((n) => rig.daemon.findNode(n)));
    const serial = String(mono.info.props['object.serial']);
    await rig.daemon.run('pw-metadata', String(music.id), 'target.object', serial, 'Spa:Id');
    await waitFor(
      'one channel',
      () => readings.at(-1).peak.length === 1 && readings.at(-1).peak[0],
    );
    expect(meter.positions).toEqual(['MONO']);
    await player.stop();
    expect([(await ended).code, readings.at(-1)]).toEqual([
      'ERR_NOT_FOUND',
      { peak: [0], rms: [0] },
    ]);
  });

  test('runs along with a recording of a source that has its own clock', async () => {
    const props = 'factory.name = support.null-audio-sink media.class = Audio/Source/Virtual';
    const more = 'node.name = line-in audio.position = [ MONO ] object.linger = true';
    await rig.daemon.run('pw-cli', 'create-node', 'adapter', `{ ${props} ${more} }`);
    await rig.daemon.waitForSinkPorts('line-in');
    const meters = [watch(await open('line-in')), watch(await open('line-in'))];
    // Such a source passes on what it is given, and a passive player does not start it.
    const options = { target: '0', props: 'node.passive = true node.autoconnect = false' };
    await forTest(playLevels(rig.daemon, 'voice', [1024], options));
    const [input] = /^line-in:.*/m.exec(await rig.daemon.run('pw-link', '-i'));
    await rig.daemon.run('pw-link', '--passive', 'voice:output_MONO', input);
    for (let round = 0; round < 2; round++) {
      const stop = await stockRecord(rig.daemon, {
        target: 'line-in',
        monitor: false,
        channels: 1,
      });
      await Promise.all(meters.map(({ shows }) => shows(1024)));
      await stop();
      await waitFor('the source to rest', async () => (await stateOf('line-in')) !== 'running');
      await Promise.all(meters.map(({ shows }) => shows(0)));
    }
    await rig.daemon.run('pw-cli', 'destroy', String((await rig.daemon.findNode('line-in')).id));
  });

  test('starts no microphone, and waits for one that is unplugged', async () => {
    await forTest(plugMicrophone(rig.daemon, 'built-in', 100));
    await forTest(playLevels(rig.daemon, 'other', [200, 200]));
    const usb = await forTest(plugMicrophone(rig.daemon, 'usb', 2048));
    const meter = await open('usb');
    const [{ shows, readings }, changes] = [watch(meter), targetChanges(meter)];
    await shows(0, 0);
    expect(await stateOf('usb')).not.toBe('running');
    const record = () => stockRecord(rig.daemon, { target: 'usb', monitor: false });
    const stop = await record();
    await shows(2048, 2048);
    await stop();
    await shows(0, 0);
    await waitFor('the microphone to rest', async () => (await stateOf('usb')) !== 'running');

    await usb.stop();
    await waitFor('the loss', () => changes.length > 0);
    await forTest(plugMicrophone(rig.daemon, 'usb', 512));
    const stopAgain = await record();
    await shows(512, 512);
    await stopAgain();
    expect(changes).toEqual([undefined, 'usb']);
    expect(new Set(readings.map(({ peak }) => peak[0] * 32768))).toEqual(new Set([0, 2048, 512]));
  });
});

describeEveryDaemon(
  'a meter',
  (rig) => {
    const open = async (target, options) =>
      openMeter(await connectForTest(rig.daemon), target, options);

    test.each([
      ['cinema', SURROUND, [1, 2, 4096, 8, 16, -32768]],
      ['phone', ['MONO'], [300]],
    ])('has each channel of %s.monitor', async (name, positions, levels) => {
      await rig.daemon.addSink(name, positions);
      const meter = await open(`${name}.monitor`);
      expect(meter.positions).toEqual(positions);
      const options = { target: name, positions: positions.join() };
      await forTest(playLevels(rig.daemon, name + '-player', levels, options));
      await watch(meter).shows(...levels);
    });

    test("gives a sine's peak and RMS, and no zeros between long cycles", async () => {
      const core = await connectForTest(rig.daemon);
      const out = await openPlayback(core, {
        rate: 48000,
        channels: 1,
        format: 'F32',
        bufferDuration: 20,
      });
      await out.write(sine(750, 48000, 900_000));
      const { readings } = watch(await open('speakers', { interval: 0.005 }));
      const first = await waitFor('the tone', () => readings.findIndex(({ peak }) => peak[1]) + 1);
      await waitFor('more readings', () => readings.length > first + 6);
      for (const { peak, rms } of readings.slice(first + 1)) {
        expect(peak).toEqual([0.5, 0.5]);
        expect(rms[1]).toBeCloseTo(0.5 / Math.SQRT2, 6);
      }
    });

    test('keeps a peak of one sample for a reader that is away', async () => {
      const readings = (await open('speakers'))[Symbol.asyncIterator]();
      await readings.next();
      await stockPlay(rig.daemon, Int16Array.of(-16384, 0, 0, 1));
      await sleep(200);
      expect((await readings.next()).value.peak).toEqual([0.5, 1 / 32768]);
      expect((await readings.next()).value.peak).toEqual([0, 0]);
    });

    test('keeps a peak through a change of layout, and follows a new stream', async () => {
      await rig.daemon.addSink('handset', ['MONO']);
      const core = await connectForTest(rig.daemon);
      const options = { ...STEREO, name: 'browser', target: 'speakers' };
      const out = await openPlayback(core, options);
      const meter = await open('browser');
      await Promise.all([out.write(Int16Array.of(16384, 8192)), out.drain()]);
      await out.close();
      const next = await openPlayback(core, {
        ...options,
        channels: 1,
        target: 'handset',
        bufferDuration: 20,
      });
      await next.write(new Int16Array(900_000).fill(64));
      await waitFor('the new layout', () => meter.positions.length === 1);
      const { readings, shows } = watch(meter);
      await shows(64);
      expect(readings[0].peak).toEqual([0.5, 0.25]);
      await next.pause();
      await shows(0);
    });

    test('is no source output to pipewire-pulse, as pw-record is', async () => {
      await forTest(startPulse(rig.daemon));
      await forTest(plugMicrophone(rig.daemon, 'mic', 2048));
      const { shows } = watch(await open('mic'));
      const stop = await stockRecord(rig.daemon, { target: 'mic', monitor: false });
      await shows(2048, 2048);
      const listed = await rig.daemon.run('pactl', 'list', 'source-outputs');
      expect(listed.match(/(?<=node\.name = ")[a-z]+/g)).toEqual(['recorder']);
      await stop();
    });

    test("takes neither its target nor the graph's clock from the environment", async () => {
      const daemon = await daemonForTest(rig.release, { lockstep: false });
      await daemon.run(
        'pw-metadata',
        '-n',
        'settings',
        '0',
        'clock.allowed-rates',
        '[ 44100 48000 ]',
      );
      await plugMicrophone(daemon, 'mic', 100);
      const core = await connectForTest(daemon);
      const out = await openPlayback(core, { ...STEREO, rate: 44100, bufferDuration: 20 });
      const { latency } = out;
      await out.write(new Int16Array(2 * 800_000).fill(1024));
      onTestFinished(() => vi.unstubAllEnvs());
      vi.stubEnv('PIPEWIRE_NODE', 'mic').stubEnv('PIPEWIRE_QUANTUM', '128/48000');
      await watch(await openMeter(core, 'speakers')).shows(1024, 1024);
      expect([out.latency, (latency * 44100) % 1]).toEqual([latency, 0]);
    });

    test('lets the event loop turn for a busy reader, and ends with close', async () => {
      const meter = await open('speakers', { interval: 0.001 });
      setTimeout(() => void meter.close(), 20);
      let count = 0;
      for await (const { peak } of meter) {
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
        if (++count > 100) expect.fail(`The loop goes on, at ${peak}.`);
      }
      expect([count > 0, meter.closed]).toEqual([true, true]);
    });

    test.each([
      ['nowhere', {}, /no capture target "nowhere".*"speakers"/],
      [undefined, {}, /target must be a node's name/],
      ['speakers', { interval: 0 }, /interval must be above 0/],
      ['speakers', null, /options must be an object/],
    ])('refuses %s with %o', async (target, options, message) => {
      await expect(open(target, options)).rejects.toThrow(message);
    });
  },
  releases.slice(-1),
);
