import { once } from 'node:events';
import { loadModule } from '@pipewire-ts/stream';
import {
  firstDifference,
  noise,
  plugMicrophone,
  releases,
  stockPlay,
  stockRecord,
  trimSilence,
  waitFor,
  waitForOutputs,
} from '@pipewire-ts/testing';
import { connectForTest, daemonForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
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

const NODES = /(^|put\.)all($|_)/;
const rule = (name, props = '') =>
  `{ matches = [ { node.name = "${name}" } ] actions = { create-stream = { ${props} } } }`;
const namesOf = async (daemon) => Object.keys(await nodesOf(daemon, NODES)).sort();

describeEachDaemon('combine-stream', (rig) => {
  test('plays bit for bit on every sink, while another comes and goes', async () => {
    const { daemon } = rig;
    await daemon.addSink('far', ['FL', 'FR']);
    const module = await loadModule(await connectForTest(daemon), 'combine-stream', {
      'node.name': 'all',
    });
    const errors = [];
    module.on('error', (error) => errors.push(error));
    const stops = [await stockRecord(daemon), await stockRecord(daemon, { target: 'far' })];
    const samples = noise(2 * 30_001);
    await stockPlay(daemon, samples, 'all');
    for (const stop of stops)
      expect(firstDifference(trimSilence(await stop(), 2), samples)).toBe(-1);

    await whilePlaying(daemon, 'all', [1000, 2000], async () => {
      await daemon.addSink('late', ['FL', 'FR']);
      await daemon.waitForLinks('output.all_late', 2);
      expect(await levelsOf(daemon, 'late')).toEqual([1000, 2000]);
      await daemon.run('pw-cli', 'destroy', String((await daemon.findNode('late')).id));
      await expect
        .poll(() => namesOf(daemon))
        .toEqual(['all', 'output.all_far', 'output.all_speakers']);
      expect(await levelsOf(daemon, 'far')).toEqual([1000, 2000]);
    });
    expect(errors).toEqual([]);
  });

  test('adds no delay after sinks that come have taken over as the driver', async () => {
    const daemon = await daemonForTest(rig.release);
    await LOADERS.ours(daemon, 'combine-stream', 'node.name = all');
    const changeDrivers = async () => {
      for (const priority of [9001, 9002, 9003]) {
        const props = `{ factory.name = support.null-audio-sink node.name = s${priority} object.linger = true
          media.class = Audio/Sink audio.position = [ FL FR ] priority.driver = ${priority} }`;
        await daemon.run('pw-cli', 'create-node', 'adapter', props);
        await daemon.waitForLinks(`output.all_s${priority}`, 2);
      }
    };
    expect(await delayThrough(daemon, 'all', changeDrivers)).toBe(0);
  });
});

describeEachDaemon(
  'combine-stream, beside the stock one',
  (rig) => {
    beforeAll(() => rig.daemon.addSink('rear', ['FL', 'FR']));
    const both = (args, observe) =>
      compare(rig.daemon, 'combine-stream', `node.name = all ${args}`, NODES, observe);
    const microphones = async () => {
      for (const [name, level] of [
        ['mic1', 100],
        ['mic2', 2000],
      ]) {
        const mic = await plugMicrophone(rig.daemon, name, level);
        onTestFinished(() => mic.stop());
      }
    };

    test('makes a sink of four channels from two stereo sinks', async () => {
      const { daemon } = rig;
      const args = `node.description = All combine.props = { audio.position = [ FL FR RL RR ] }
        stream.props = { stream.dont-remix = true audio.position = [ FL FR ] }
        stream.rules = [ ${rule('speakers')} ${rule('~^re.r$', 'combine.audio.position = [ RR RL ]')} ]`;
      const seen = await both(args, async () => {
        await daemon.waitForSinkPorts('all');
        const observe = async () => ({
          levels: [await levelsOf(daemon, 'speakers'), await levelsOf(daemon, 'rear')],
          nodes: await nodesOf(daemon, NODES, ['node.dont-reconnect']),
        });
        return whilePlaying(daemon, 'all', [1, 2, 3, 4], observe, 'FL,FR,RL,RR');
      });
      expect(seen.levels).toEqual([
        [1, 2],
        [4, 3],
      ]);
    });

    test('makes a source that mixes all sources', async () => {
      const { daemon } = rig;
      await microphones();
      const seen = await both('combine.mode = source', async () => {
        await waitForOutputs(daemon, 'all');
        const stop = await stockRecord(daemon, { target: 'all', monitor: false });
        for (const mic of ['mic1', 'mic2']) await daemon.waitForLinks(`input.all_${mic}`, 2);
        await stop.goOn();
        const nodes = await nodesOf(daemon, /^all$/);
        return { names: await namesOf(daemon), nodes, levels: [...(await stop()).slice(-2)] };
      });
      expect(seen.levels).toEqual([2100, 2100]);
    });

    test.for([
      [
        'capture',
        `combine.props = { target.object = mic2 } stream.rules = [ ${rule('rear')} ]`,
        2000,
      ],
      [
        'playback',
        `combine.props = { target.object = rear } stream.rules = [ ${rule('~^mic')} ]`,
        2100,
      ],
    ])('in the mode %s, is a stream itself', async ([mode, args, level]) => {
      await microphones();
      await both(`combine.mode = ${mode} ${args}`, async () => {
        await expect.poll(() => levelsOf(rig.daemon, 'rear')).toEqual([level, level]);
        return {
          names: await namesOf(rig.daemon),
          mediaClass: (await rig.daemon.findNode('all')).info.props['media.class'],
        };
      });
    });

    test('makes streams on demand', async () => {
      const { daemon } = rig;
      const seen = await both('combine.on-demand-streams = true stream.rules = [ ]', async () => {
        await daemon.waitForSinkPorts('all');
        const key = [String((await daemon.findNode('all')).id), 'combine.on-demand-stream.guest'];
        await daemon.run('pw-metadata', ...key, '{ target.object = rear }');
        const asked = await whilePlaying(daemon, 'all', [5, 6], async () => {
          await daemon.waitForLinks('output.all_guest', 2);
          return {
            levels: await levelsOf(daemon, 'rear'),
            nodes: await nodesOf(daemon, NODES, ['combine.on-demand-id']),
          };
        });
        await daemon.run('pw-metadata', '-d', ...key);
        await expect.poll(() => namesOf(daemon)).toEqual(['all']);
        return asked;
      });
      expect(seen.levels).toEqual([5, 6]);
    });

    test('delays the faster sink by what the slower one declares', async () => {
      const { daemon } = rig;
      const frames = await plugLatentSink(daemon);
      const args = `node.name = all combine.latency-compensate = true
        stream.rules = [ ${rule('speakers')} ${rule('latent')} ]`;
      const knowsLatency = (player) => waitFor('the latency', () => player.getTime().delay > 0);
      const observe = () => delayThrough(daemon, 'all', knowsLatency);
      expectDelay(await observeBoth(daemon, 'combine-stream', args, NODES, observe), frames);
    });

    test('has one stream for each sink of a restarted daemon', async () => {
      const daemon = await daemonForTest(rig.release);
      const core = await connectForTest(daemon, { reconnect: true });
      await loadModule(core, 'combine-stream', { 'node.name': 'all' });
      await Promise.all([once(core, 'reconnect'), daemon.restart()]);
      await daemon.waitForSinkPorts('all');
      await whilePlaying(daemon, 'all', [7, 8], async () => {
        await daemon.waitForLinks('output.all_speakers', 2);
        expect(await levelsOf(daemon, 'speakers')).toEqual([7, 8]);
      });
    });

    test('reports a stream that it cannot make, and goes on with the others', async () => {
      const args = `node.name = all stream.rules = [ ${rule('speakers')} ${rule('rear', 'audio.position = [ XX ]')} ]`;
      const module = await loadModule(await connectForTest(rig.daemon), 'combine-stream', args);
      expect((await once(module, 'error'))[0].message).toMatch(
        /output.all_rear has failed: "XX" is no/,
      );
      expect(await namesOf(rig.daemon)).toEqual(['all', 'output.all_speakers']);
    });

    test.for([
      ['a rule that matches its own streams too', `stream.rules = [ ${rule('~speakers')} ]`],
      ['a node.group in combine.props', 'combine.props = { node.group = mine }'],
      ['a node.group in stream.props', 'stream.props = { node.group = mine }'],
    ])('plays without an error, with %s', async ([, args]) => {
      const { daemon } = rig;
      const core = await connectForTest(daemon);
      const module = await loadModule(core, 'combine-stream', `node.name = all ${args}`);
      const errors = [];
      module.on('error', (error) => errors.push(error));
      const levels = () => levelsOf(daemon, 'speakers');
      expect(await whilePlaying(daemon, 'all', [7, 8], levels)).toEqual([7, 8]);
      expect(errors).toEqual([]);
    });

    test('lets the sinks go idle when nothing plays', async () => {
      const { daemon } = rig;
      await LOADERS.ours(daemon, 'combine-stream', 'node.name = all');
      await whilePlaying(daemon, 'all', [7, 8], () => daemon.waitForLinks('output.all_rear', 2));
      for (const sink of ['speakers', 'rear'])
        await expect.poll(async () => (await daemon.findNode(sink)).info.state).not.toBe('running');
    });

    test('does not call a stream failed that only waits for its link', async () => {
      const args = `node.name = all
        stream.rules = [ ${rule('rear', 'target.object = absent')} ]`;
      const module = await loadModule(await connectForTest(rig.daemon), 'combine-stream', args);
      expect((await once(module, 'error'))[0].message).toMatch(/^The stream "output.all_rear" /);
    });

    test.for([
      ['combine.mode = both', /combine.mode .* one of sink, source, capture, playback/],
      ['stream.rules = { }', /rules must be a list/],
      ['stream.rules = [ { matches = [ ] } ]', /A rule must be/],
      [`stream.rules = [ ${rule('~(')} ]`, /A rule is wrong: Invalid regular expression/],
    ])('refuses %s', async ([args, message]) => {
      await expect(LOADERS.ours(rig.daemon, 'combine-stream', args)).rejects.toThrow(message);
    });
  },
  releases.slice(-1),
);
