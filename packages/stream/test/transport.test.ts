import { once } from 'node:events';
import { openCapture, openPlayback } from '@pipewire-ts/stream';
import {
  channelOf,
  firstDifference,
  fitSine,
  noise,
  scratchFile,
  sine,
  stockRecord,
  trimSilence,
  waitFor,
} from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';
import { bursts, concat, STEREO, untilPlayed } from './helpers.js';

describeEachDaemon('playback', (rig) => {
  const open = async (options) =>
    openPlayback(await connectForTest(rig.daemon), { ...STEREO, target: 'speakers', ...options });

  test('pauses and resumes without losing a sample', async () => {
    const out = await open({ name: 'pausing' });
    const stop = await stockRecord(rig.daemon);
    const samples = noise(2 * 40_001);
    const playing = Promise.all([out.write(samples), out.drain()]);
    await untilPlayed(out, 4096);
    await out.pause();
    await waitFor(
      'the pause',
      async () => (await rig.daemon.findNode('pausing')).info.state !== 'running',
    );
    // A pause between two cycles would leave no gap.
    await stop.goOn();
    const { queued } = out.getTime();
    expect([out.paused, out.flowing, queued > 0]).toEqual([true, false, true]);
    await out.resume();
    await playing;
    const heard = bursts(await stop());
    expect([heard.length, heard[1].length, out.underruns]).toEqual([2, 2 * queued, 0]);
    expect(firstDifference(concat(heard), samples)).toBe(-1);
  });

  test('flush is silent within two cycles, and calls off waiting writes', async () => {
    const out = await open();
    const stop = await stockRecord(rig.daemon);
    const [before, after] = [noise(2 * 480_000), noise(2 * 3001, 2)];
    const calledOff = [out.write(before), out.write(before), out.drain()];
    await untilPlayed(out, 4096);
    const flushing = out.flush();
    const { position } = out.getTime();
    await Promise.all([flushing, ...calledOff]);
    await out.drain();
    await Promise.all([out.write(after), out.drain()]);
    const [first, second, ...rest] = bursts(await stop());
    expect(first.length / 2 - position).toBeLessThanOrEqual(2048);
    expect(firstDifference(first, before)).toBe(first.length);
    expect([firstDifference(second, after), rest, out.underruns]).toEqual([-1, [], 0]);
  });

  test('can seek any number of times while paused', async () => {
    const out = await open();
    await out.pause();
    for (let i = 0; i < 12; i++) {
      await out.write(noise(2 * 20_000, i + 1));
      await out.flush();
    }
    const stop = await stockRecord(rig.daemon);
    const samples = noise(2 * 3001);
    await Promise.all([out.write(samples), out.resume(), out.drain()]);
    expect(firstDifference(trimSilence(await stop(), 2), samples)).toBe(-1);
  });

  test('reports the latency granted, and a time that keeps up with the wall clock', async () => {
    const out = await open({ latency: 1024 / 48000 });
    await waitFor('the latency', () => out.latency === 1024 / 48000);
    const playing = Promise.all([out.write(noise(2 * 24_000)), out.drain()]);
    await untilPlayed(out, 2048);
    const earlier = performance.now();
    const time = out.getTime();
    const later = performance.now();
    // The estimate is the last cycle's position plus the time since, within what was played.
    const at = (now) =>
      Math.min(
        time.position / 48000 + (now - time.timestamp) / 1000 - time.delay,
        (24_000 - time.queued) / 48000,
      );
    expect(time.position % 1024).toBe(0);
    expect(time.currentTime).toBeGreaterThan(at(earlier) - 0.023);
    expect(time.currentTime).toBeLessThan(at(later) + 0.001);
    await playing;
    expect(out.getTime()).toMatchObject({ currentTime: 0.5, position: 24_000, queued: 0 });
  });

  test('reports the delay that the nodes before the device declare', async () => {
    const program = scratchFile(rig.daemon, 'out');
    rig.daemon.release.compile(`${import.meta.dirname}/latent-sink.c`, program);
    const sink = rig.daemon.spawn(program);
    onTestFinished(() => sink.stop());
    await rig.daemon.waitForSinkPorts('latent');
    const out = await open({ target: 'latent' });
    await waitFor('the delay', () => out.getTime().delay > 0);
    expect(out.getTime().delay).toBeCloseTo(2048 / 48000 + 0.01 + 0.005, 6);
  });

  test('runs at the speed that it is given', async () => {
    const out = await open({ channels: 1, format: 'F32', speed: 1 });
    out.setSpeed(1.01);
    const stop = await stockRecord(rig.daemon);
    await Promise.all([out.write(sine(1000, 48000, 12120)), out.drain()]);
    const heard = channelOf(trimSilence(await stop(), 2), 0, 2);
    expect(Math.abs(heard.length - 12000)).toBeLessThan(40);
    expect(fitSine(heard.subarray(100, -100), 1010, 48000).sinad).toBeGreaterThan(85);
    expect(() => out.setSpeed(3)).toThrow(/0.5 to 2/);
    const fixed = await open();
    expect(() => fixed.setSpeed(1.1)).toThrow(/option speed/);
  });

  test('counts and reports cycles that it missed', async () => {
    const script = `
      import { connect } from '@pipewire-ts/client';
      import { openPlayback } from '@pipewire-ts/stream';
      const out = await openPlayback(await connect(), ${JSON.stringify(STEREO)});
      while (!(out.getTime().timestamp > 0)) await new Promise((resolve) => setTimeout(resolve, 5));
      out.on('xrun', (count) => (console.log('xrun', count === out.xruns), process.exit(0)));
      console.log('running');`;
    const child = rig.daemon.spawnNode('--input-type=module', '-e', script);
    await waitFor('the stream', () => child.stdout);
    child.process.kill('SIGSTOP');
    await new Promise((resolve) => setTimeout(resolve, 400));
    child.process.kill('SIGCONT');
    expect(await child.output()).toBe('running\nxrun true\n');
  });
});

describeEachDaemon('capture', (rig) => {
  test('takes nothing while paused, and flush drops what waits', async () => {
    const mic = await openCapture(await connectForTest(rig.daemon), {
      ...STEREO,
      monitor: true,
      bufferDuration: 0.1,
    });
    await once(mic, 'overrun');
    await mic.pause();
    const { queued, position } = mic.getTime();
    expect(queued).toBeGreaterThan(0);
    await mic.flush();
    await rig.daemon.dump();
    expect(mic.getTime()).toMatchObject({ queued: 0, position });
    await mic.resume();
    await waitFor('more audio', () => mic.getTime().queued > 0);
    expect(mic.getTime().currentTime).toBeGreaterThan(position / 48000);
  });
});
