import { once } from 'node:events';
import { openNodeGroup, openPlayback } from '@pipewire-ts/stream';
import {
  channelOf,
  firstDifference,
  fitSine,
  noise,
  playLevels,
  releases,
  sine,
  stockPlay,
  stockRecord,
  trimSilence,
  waitFor,
} from '@pipewire-ts/testing';
import { connectForTest, daemonForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';
import { concat, plugin, STEREO } from './helpers.js';

const [A, B] = [
  ['aL', 'aR'],
  ['bL', 'bR'],
];
const quiet = noise(2 * 20_001).map((sample) => sample >> 2 || 1);
const sinkOf = (name, ports) => ({ name, ports, props: { 'media.class': 'Audio/Sink' } });
const ask = async (group, order) => (group.postMessage(order), (await once(group, 'message'))[0]);
const untilClosed = (emitter) => new Promise((resolve) => emitter.once('close', resolve));

/** A group whose path a runs from the sink `first` to the speakers. */
async function openEffect(core, options) {
  const group = await openNodeGroup(core, plugin('crossing'), options);
  const sink = await group.openCapture(sinkOf('first', A));
  const out = await group.openPlayback({ ports: A, target: 'speakers' });
  return { group, sink, out };
}

describeEachDaemon('a node group', (rig) => {
  test('passes sound on within the cycle, with one call of process in each', async () => {
    const core = await connectForTest(rig.daemon);
    const { group } = await openEffect(core);
    const player = await openPlayback(core, { ...STEREO, target: 'first', name: 'twice' });
    for (const side of ['FL', 'FR'])
      await rig.daemon.run('pw-link', `twice:output_${side}`, `speakers:playback_${side}`);
    await rig.daemon.waitForLinks('twice', 4);
    const stop = await stockRecord(rig.daemon);
    await Promise.all([player.write(quiet), player.drain()]);
    // The direct copy and the group's add up only if neither is a frame late.
    expect(
      firstDifference(
        trimSilence(await stop(), 2),
        quiet.map((sample) => 2 * sample),
      ),
    ).toBe(-1);
    expect(await ask(group)).toMatchObject({ rate: 48_000, repeats: 0 });
  });

  test('goes on exactly while other streams come, pause and go', async () => {
    const core = await connectForTest(rig.daemon);
    const { group } = await openEffect(core);
    const long = noise(2 * 150_000);
    const stop = await stockRecord(rig.daemon);
    let playing = true;
    const played = stockPlay(rig.daemon, long, 'first').finally(() => (playing = false));
    for (let round = 0; playing; round++) {
      const other = await group.openCapture({
        ports: B,
        target: 'speakers',
        name: `other${round}`,
      });
      await other.pause();
      await other.resume();
      await other.close();
    }
    await played;
    expect(firstDifference(trimSilence(await stop(), 2), long)).toBe(-1);
  });

  test('goes on processing while the player of one input is stopped', async () => {
    const { group } = await openEffect(await connectForTest(rig.daemon));
    await group.openCapture(sinkOf('second', B));
    const frozen = await playLevels(rig.daemon, 'frozen', [1, 1], {
      target: 'second',
      props: 'node.async = false',
    });
    onTestFinished(() => frozen.stop('SIGKILL'));
    await rig.daemon.waitForLinks('frozen', 2);
    frozen.process.kill('SIGSTOP');
    const { calls } = await ask(group);
    await waitFor('process to go on', async () => (await ask(group)).calls > calls + 5);
  });

  test('takes sound that comes from its own output a cycle later, and does not stall', async () => {
    const core = await connectForTest(rig.daemon);
    const group = await openNodeGroup(core, plugin('crossing'));
    await group.openCapture(sinkOf('first', A));
    await group.openCapture(sinkOf('second', B));
    await group.openPlayback({ ports: B, target: 'speakers' });
    await group.openPlayback({
      ports: A,
      name: 'back',
      autoconnect: false,
      positions: ['FL', 'FR'],
    });
    for (const side of ['FL', 'FR'])
      await rig.daemon.run('pw-link', `back:output_${side}`, `second:playback_${side}`);
    await rig.daemon.waitForLinks('back', 2);
    const stop = await stockRecord(rig.daemon);
    await stop.goOn();
    await stockPlay(rig.daemon, quiet, 'first');
    expect(firstDifference(trimSilence(await stop(), 2), quiet)).toBe(-1);
  });
});

describeEachDaemon(
  'a node group',
  (rig) => {
    const lastLevels = async (stop) => [...(await stop()).slice(-2)];

    test.each([16_000, 44_100, 96_000])('runs process at %i Hz without a gap', async (rate) => {
      const { group } = await openEffect(await connectForTest(rig.daemon), { rate });
      const tone = Int16Array.from(sine(997, 48_000, 60_000, 20_000), Math.round);
      const stop = await stockRecord(rig.daemon);
      await stockPlay(
        rig.daemon,
        concat([...tone].map((sample) => Int16Array.of(sample, sample))),
        'first',
      );
      const heard = channelOf(trimSilence(await stop(), 2), 0, 2).subarray(1000, -1000);
      expect(heard.length).toBeGreaterThan(57_000);
      const { amplitude, sinad } = fitSine(heard, 997, 48_000);
      expect(amplitude / 20_000).toBeCloseTo(1, 2);
      expect(sinad).toBeGreaterThan(70);
      expect((await ask(group)).rate).toBe(rate);
    });

    test("follows the graph's rate", async () => {
      const daemon = await daemonForTest(rig.release);
      const { group } = await openEffect(await connectForTest(daemon));
      await daemon.run('pw-metadata', '-n', 'settings', '0', 'clock.force-rate', '44100');
      await expect.poll(async () => (await ask(group)).rate).toBe(44_100);
      const stop = await stockRecord(daemon, { rate: 44_100 });
      const player = await openPlayback(await connectForTest(daemon), {
        ...STEREO,
        rate: 44_100,
        target: 'first',
      });
      await Promise.all([player.write(quiet), player.drain()]);
      expect(firstDifference(trimSilence(await stop(), 2), quiet)).toBe(-1);
    });

    test('shares its props with pw-cli, and is silent once an input has gone or process throws', async () => {
      const { group, sink, out } = await openEffect(await connectForTest(rig.daemon));
      const hold = async (target) => {
        const player = await playLevels(rig.daemon, `into-${target}`, [1000, 2000], {
          target,
          props: 'node.dont-reconnect = true',
        });
        onTestFinished(() => player.stop());
        await rig.daemon.waitForLinks(`into-${target}`, 2);
      };
      await hold('first');
      await rig.daemon.run(
        'pw-cli',
        'set-param',
        String(out.id),
        'Props',
        '{ params = [ gain 0.5 ] }',
      );
      await expect.poll(() => group.getProps()).toEqual({ gain: 0.5 });
      expect(await lastLevels(await stockRecord(rig.daemon))).toEqual([500, 1000]);
      await group.setProps({ gain: 0.25 });
      expect(await rig.daemon.run('pw-cli', 'enum-params', String(sink.id), 'Props')).toMatch(
        /"gain"\s+Float 0.25/,
      );

      await sink.close();
      expect(await lastLevels(await stockRecord(rig.daemon))).toEqual([0, 0]);
      await group.openCapture(sinkOf('again', A));
      await hold('again');
      expect(await lastLevels(await stockRecord(rig.daemon))).toEqual([250, 500]);
      group.postMessage('throw');
      expect((await once(group, 'error'))[0].message).toBe('Asked to.');
      expect(await lastLevels(await stockRecord(rig.daemon))).toEqual([0, 0]);
    });

    test('ends a stream whose port goes, and all streams when the plugin fails', async () => {
      const { group, sink, out } = await openEffect(await connectForTest(rig.daemon));
      const second = await group.openCapture(sinkOf('second'));
      expect(second.channels).toBe(2);
      group.postMessage('remove');
      expect((await once(second, 'error'))[0].code).toBe('ERR_NOT_FOUND');
      expect([second.closed, sink.closed]).toEqual([true, false]);
      group.postMessage('fail');
      expect((await once(group, 'error'))[0].message).toBe('Gave up.');
      expect([group.closed, sink.closed, out.closed]).toEqual([true, true, true]);
      await expect(group.openPlayback()).rejects.toThrow('Gave up.');
    });

    test('comes back on a restarted daemon, and ends with its core', async () => {
      const daemon = await daemonForTest(rig.release);
      const core = await connectForTest(daemon, { reconnect: true });
      const { group, out } = await openEffect(core);
      await Promise.all([once(out, 'reconnect'), daemon.restart()]);
      await daemon.waitForSinkPorts('first');
      await daemon.waitForLinks('output.crossing', 2);
      const stop = await stockRecord(daemon);
      await stockPlay(daemon, quiet, 'first');
      expect(firstDifference(trimSilence(await stop(), 2), quiet)).toBe(-1);
      await Promise.all([untilClosed(group), core.close()]);
    });

    test.each([
      [
        { ports: ['aL'] },
        /ports must be a list of audio inputs of crossing that no stream has yet \(bL, bR\)/,
      ],
      [{ ports: ['bL', 'bL'] }, /ports must be/],
      [{ ports: [] }, /ports must be/],
      [{ ports: 'bL' }, /ports must be/],
      [{ positions: ['FL'] }, /positions must be 2 names/],
      [{ driver: 'timer' }, /driver must be left out/],
      [
        { props: { 'node.group': 'apart' } },
        /node.group must be that of the group's other streams/,
      ],
    ])('refuses the stream %j', async (options, message) => {
      const { group } = await openEffect(await connectForTest(rig.daemon));
      await expect(group.openCapture(options)).rejects.toThrow(message);
      expect(group.closed).toBe(false);
    });

    test.each([
      ['transpose', {}, /audio ports alone .* with the midi port/],
      ['crossing', { rate: 1 }, /rate must be an integer from 8000/],
    ])('refuses the plugin %s with %j', async (name, options, message) => {
      const opening = openNodeGroup(await connectForTest(rig.daemon), plugin(name), options);
      await expect(opening).rejects.toThrow(message);
    });
  },
  releases.slice(-1),
);
