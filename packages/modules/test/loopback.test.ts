import { once } from 'node:events';
import { loadModule } from '@pipewire-ts/stream';
import {
  firstDifference,
  noise,
  playLevels,
  plugMicrophone,
  releases,
  stockPlay,
  stockRecord,
  trimSilence,
  waitForOutputs,
} from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { LOADERS } from './both-modules.js';
import {
  compare,
  delayThrough,
  expectDelay,
  levelsOf,
  nodesOf,
  observeBoth,
  plugLatentSink,
  whilePlaying,
} from './compare.js';

const ENDS = /^(in|out)put\.loop$/;
const sinkTo = (target, capture = '', playback = '') => `node.name = loop
  capture.props = { media.class = Audio/Sink ${capture} }
  playback.props = { target.object = ${target} ${playback} }`;

describeEachDaemon('the loopback module', (rig) => {
  test('is a sink that plays bit for bit', async () => {
    await LOADERS.ours(rig.daemon, 'loopback', sinkTo('speakers', '', 'node.passive = true'));
    const samples = noise(2 * 20_001);
    const stop = await stockRecord(rig.daemon);
    await stockPlay(rig.daemon, samples, 'input.loop');
    expect(firstDifference(trimSilence(await stop(), 2), samples)).toBe(-1);
  });
});

describeEachDaemon(
  'the loopback module, beside the stock one',
  (rig) => {
    beforeAll(() => rig.daemon.addSink('quad', ['FL', 'FR', 'RL', 'RR']));
    const both = (args, observe) => compare(rig.daemon, 'loopback', args, ENDS, observe);

    const exactly = 'stream.dont-remix = true';
    test.for([
      [
        'the rear speakers',
        [1000, 2000],
        'audio.position = [ FL FR ]',
        `audio.position = [ RL RR ] ${exactly}`,
        '',
        [0, 0, 1000, 2000],
      ],
      [
        'fewer channels',
        [1000, 2000],
        'audio.position = [ FL FR ]',
        `audio.position = [ RR ] ${exactly}`,
        '',
        [0, 0, 0, 1000],
      ],
      [
        'more channels',
        [1000],
        'audio.position = [ MONO ]',
        `audio.position = [ FR RL ] ${exactly}`,
        '',
        [0, 1000, 0, 0],
      ],
      [
        'a shared layout',
        [1000, 2000, 3000, 4000],
        '',
        '',
        'audio.layout = Quad',
        [1000, 2000, 3000, 4000],
      ],
      [
        'a mix to a shared layout',
        [1000, 3000],
        'audio.position = [ FL FR ]',
        `audio.position = [ FL FR ] ${exactly}`,
        'audio.position = [ MONO ]',
        [2000, 2000, 0, 0],
      ],
      [
        'a rate of its own',
        [1000, 2000],
        'audio.position = [ FL FR ]',
        `audio.position = [ FL FR ] ${exactly}`,
        'audio.rate = 32000',
        [1000, 2000, 0, 0],
      ],
    ])('plays to %s', async ([, levels, capture, playback, shared, expected]) => {
      const { daemon } = rig;
      const args = `${shared} node.description = Loop node.latency = 2048/48000 ${sinkTo('quad', capture, playback)}`;
      const seen = await both(args, async () => {
        await daemon.waitForSinkPorts('input.loop');
        const observe = async () => ({
          levels: await levelsOf(daemon, 'quad', { channels: 4 }),
          nodes: await nodesOf(daemon, ENDS, ['node.latency']),
        });
        return whilePlaying(
          daemon,
          'input.loop',
          levels,
          observe,
          levels.length === 4 ? 'FL,FR,RL,RR' : undefined,
        );
      });
      expect(seen.levels).toEqual(expected);
    });

    test('makes a mono source of one channel of a microphone', async () => {
      const { daemon } = rig;
      const mic = await playLevels(daemon, 'mic', [1000, 2000], {
        target: 'auto',
        props: 'media.class = Audio/Source',
      });
      onTestFinished(() => mic.stop());
      const args = `node.name = loop
        capture.props = { target.object = mic audio.position = [ FR ] stream.dont-remix = true node.passive = true }
        playback.props = { media.class = Audio/Source audio.position = [ MONO ] }`;
      const seen = await both(args, async () => {
        await waitForOutputs(daemon, 'output.loop');
        const levels = await levelsOf(daemon, 'output.loop', { monitor: false, channels: 1 });
        return { levels, nodes: await nodesOf(daemon, ENDS) };
      });
      expect(seen.levels).toEqual([2000]);
    });

    test.for([0, 0.25])('is late by target.delay.sec = %d, to the frame', async (delay) => {
      const { daemon } = rig;
      const args = `target.delay.sec = ${delay} node.latency = 2048/48000 audio.position = [ FL FR ] ${sinkTo('speakers')}`;
      const seen = await observeBoth(daemon, 'loopback', args, ENDS, () =>
        delayThrough(daemon, 'input.loop'),
      );
      expectDelay(seen, delay * 48_000);
    });

    test("counts a device's latency towards the delay, and tells players of it", async () => {
      const { daemon } = rig;
      const deviceFrames = await plugLatentSink(daemon);
      await LOADERS.ours(
        daemon,
        'loopback',
        `target.delay.sec = 0.25 node.latency = 2048/48000 ${sinkTo('latent')}`,
      );
      const delay = await delayThrough(daemon, 'input.loop', async (player) => {
        await expect.poll(() => Math.round(player.getTime().delay * 48_000)).toBe(deviceFrames);
        for (const side of ['FL', 'FR'])
          await daemon.run('pw-link', `output.loop:output_${side}`, `speakers:playback_${side}`);
        await daemon.waitForLinks('output.loop', 4);
      });
      // The end now reaches the speakers too, which have no latency, so the mean counts.
      expect(delay).toBe(12_000 - deviceFrames / 2);
    });

    test('does not become a driver, which would stop the graph', async () => {
      const driver = 'node.driver = true priority.driver = 100000';
      await LOADERS.ours(rig.daemon, 'loopback', sinkTo('speakers', driver, driver));
      const observe = () => levelsOf(rig.daemon, 'speakers');
      expect(await whilePlaying(rig.daemon, 'input.loop', [3, 4], observe)).toEqual([3, 4]);
    });

    test('loads without its source, says so, and plays once that comes', async () => {
      const { daemon } = rig;
      const args = 'capture.props = { target.object = later node.dont-fallback = true }';
      const module = await loadModule(await connectForTest(daemon), 'loopback', args);
      const [error] = await once(module, 'error');
      expect(error).toMatchObject({
        code: 'ERR_NOT_FOUND',
        message: expect.stringContaining('"later"'),
      });
      const mic = await plugMicrophone(daemon, 'later', 700);
      onTestFinished(() => mic.stop());
      await daemon.waitForLinks('later', 2);
      expect(await levelsOf(daemon, 'speakers')).toEqual([700, 700]);
    });

    const firstError = async (args) =>
      (
        await once(await loadModule(await connectForTest(rig.daemon), 'loopback', args), 'error')
      )[0];

    test('says that its node.target is missing', async () => {
      const args =
        'capture.props = { media.class = Audio/Sink } playback.props = { node.target = absent }';
      expect((await firstError(args)).message).toMatch(/There is no playback target "absent"/);
    });

    test('says that it does not upmix', async () => {
      expect(await firstError(sinkTo('quad', '', 'channelmix.upmix = true'))).toMatchObject({
        code: 'ERR_UNSUPPORTED',
        message: expect.stringMatching(/output.loop .* channelmix.upmix/),
      });
    });

    test('ends with a target that it may not leave, and blames no format', async () => {
      const { daemon } = rig;
      await daemon.addSink('brief', ['FL', 'FR']);
      const error = firstError(sinkTo('brief', '', 'node.dont-reconnect = true'));
      await daemon.waitForLinks('output.loop', 2);
      await daemon.run('pw-cli', 'destroy', String((await daemon.findNode('brief')).id));
      expect((await error).message).toBe('The stream\'s target "brief" has gone.');
    });

    test('puts both ends into the node.group of the recording end', async () => {
      await LOADERS.ours(rig.daemon, 'loopback', sinkTo('speakers', 'node.group = mine'));
      const ends = Object.values(await nodesOf(rig.daemon, ENDS, ['node.group']));
      expect(ends.map((end) => end['node.group'])).toEqual(['mine', 'mine']);
    });

    test.for([
      [
        'audio.channels = 3 audio.position = [ FL FR ]',
        /audio.channels is 3, but there are 2 positions/,
      ],
      ['capture.props = { audio.position = [ XX ] }', /"XX" is no layout or channel/],
      ['playback.props = { audio.rate = fast }', /audio.rate must be an integer/],
      ['target.delay.sec = -1', /target.delay.sec .* from 0/],
    ])('refuses %s', async ([args, message]) => {
      await expect(LOADERS.ours(rig.daemon, 'loopback', args)).rejects.toThrow(message);
    });
  },
  releases.slice(-1),
);
