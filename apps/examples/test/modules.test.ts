import { existsSync, readFileSync } from 'node:fs';
import { loadModule } from '@pipewire-ts/stream';
import {
  channelOf,
  firstDifference,
  fitSine,
  noise,
  releases,
  scratchFile,
  stockPlay,
  stockRecord,
  trimSilence,
  waitFor,
} from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startGuide } from './guides.js';

describeEachDaemon(
  'the example modules',
  (rig) => {
    // By name, as this package's package.json declares them.
    const load = async (name, args) => loadModule(await connectForTest(rig.daemon), name, args);

    // Debian does not ship the stock examples. These are the arguments and results of their manuals.
    test.each([
      ['example-sink', 'Audio/Sink', 'playback_MONO'],
      ['example-source', 'Audio/Source', 'capture_MONO'],
    ])("%s takes stock's arguments", async (name, mediaClass, port) => {
      const module = await load(
        `libpipewire-module-${name}`,
        '{ node.name = demo node.description = Demo audio.position = [ MONO ] stream.props = { a = b } }',
      );
      expect((await rig.daemon.findNode('demo')).info.props).toMatchObject({
        'media.class': mediaClass,
        'node.description': 'Demo',
        'node.virtual': true,
        a: 'b',
      });
      expect(await rig.daemon.run('pw-link', '-io')).toContain(`demo:${port}`);
      await module.close();
      await expect.poll(() => rig.daemon.findNode('demo')).toBeUndefined();
    });

    test('example-source gives its tone', async () => {
      await load('example-source', { 'node.name': 'beep', frequency: 700 });
      const recording = await stockRecord(rig.daemon, { target: 'beep', monitor: false });
      await recording.goOn();
      const heard = await recording();
      for (const channel of [0, 1]) {
        const { amplitude, sinad } = fitSine(channelOf(heard, channel, 2).slice(-8192), 700, 48000);
        expect(amplitude).toBeCloseTo(8192, 0);
        expect(sinad).toBeGreaterThan(80);
      }
    });

    test('example-sink prints the peaks of what is played', async () => {
      const log = vi.spyOn(console, 'log').mockImplementation(() => {});
      onTestFinished(() => log.mockRestore());
      await load('example-sink', { 'node.name': 'meter' });
      const played = noise(2 * 4800).map((sample) => sample >> 4 || 1);
      played.set([-12345, 23456], 4000);
      const recording = await stockRecord(rig.daemon, { target: 'meter' });
      await stockPlay(rig.daemon, played, 'meter');
      expect(firstDifference(trimSilence(await recording(), 2), played)).toBe(-1);
      await expect.poll(() => log.mock.calls.join('\n')).toMatch(/FL 12345,[^]*FR 23456/);
    });

    test('load-examples', async () => {
      const child = await startGuide(rig.daemon, 'load-examples');
      await expect.poll(() => child.stdout).toContain('FL 8192, FR 8192');
    });

    test('pipe-sink', async () => {
      const fifo = scratchFile(rig.daemon, 'fifo');
      const child = await startGuide(rig.daemon, 'pipe-sink', fifo);
      const file = scratchFile(rig.daemon, 's16');
      const reader = rig.daemon.spawn('/bin/dd', `if=${fifo}`, `of=${file}`, 'bs=65536');
      await waitFor('dd to open the pipe', () => existsSync(file));
      const played = noise(2 * 4800);
      await stockPlay(rig.daemon, played, 'to-pipe');
      expect((await child.stop('SIGINT')).code).toBe(0);
      await reader.output();
      expect(readFileSync(file).includes(Buffer.from(played.buffer))).toBe(true);
      expect(existsSync(fifo)).toBe(false);
    });
  },
  releases.slice(-1),
);
