import {
  firstDifference,
  noise,
  releases,
  stockPlay,
  stockRecord,
  trimSilence,
} from '@pipewire-ts/testing';
import { describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { interrupt, PWTS } from './media.js';

describeEachDaemon(
  'pwts loopback',
  (rig) => {
    const samples = noise(2 * 9001);
    const loopback = (...args) => rig.daemon.spawnNode(PWTS, 'loopback', '-n', 'loop', ...args);
    const through = async (sink) => {
      const stop = await stockRecord(rig.daemon);
      await stockPlay(rig.daemon, samples, sink);
      return trimSilence(await stop(), 2);
    };

    test('carries a monitor to a sink bit for bit', async () => {
      await rig.daemon.addSink('other', ['FL', 'FR']);
      const child = loopback(
        '-C',
        'other',
        '-P',
        'speakers',
        '-g',
        'pair',
        '-d',
        '0.05',
        '-l',
        '50',
      );
      await rig.daemon.waitForLinks('input.loop', 2);
      expect((await rig.daemon.findNode('output.loop')).info.props).toMatchObject({
        'node.group': 'pair',
        'node.latency': '2400/48000',
      });
      expect(firstDifference(await through('other'), samples)).toBe(-1);
      expect(await interrupt(child)).toMatchObject({ code: 0, stderr: '' });
    });

    test('takes properties in square brackets, and null as text', async () => {
      const child = loopback('--capture-props=[media.class=Audio/Sink]', '-i', 'node.nick=null');
      await rig.daemon.waitForSinkPorts('input.loop');
      const { props } = (await rig.daemon.findNode('input.loop')).info;
      expect(props['media.class']).toBe('Audio/Sink');
      expect(props).toHaveProperty(['node.nick']);
      expect(await interrupt(child)).toMatchObject({ code: 0, stderr: '' });
    });

    test('makes a sink that swaps channels, and fails when that is destroyed', async () => {
      const child = loopback(
        ...['-i', 'media.class=Audio/Sink node.name=swap audio.position=[FL FR]'],
        ...['-P', 'speakers', '-m', '[ FR, FL ]'],
      );
      await rig.daemon.waitForSinkPorts('swap');
      const swapped = samples.map((_, i) => samples[i ^ 1]);
      expect(firstDifference(await through('swap'), swapped)).toBe(-1);
      await rig.daemon.run('pw-cli', 'destroy', 'swap');
      expect(await child.done).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/^pwts: .*\n$/),
      });
    });
  },
  releases.slice(-1),
);
