import { loadModule, openCapture, openPlayback } from '@pipewire-ts/stream';
import {
  firstDifference,
  noise,
  plugMicrophone,
  releases,
  scratchFile,
  stockPlay,
  stockRecord,
  trimSilence,
} from '@pipewire-ts/testing';
import { decibels, playSound, seeded, speak, startRoom } from '@pipewire-ts/testing/echo';
import { connectForTest, daemonForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { compare, levelsOf, nodesOf } from './compare.js';
import { energiesWhile, LOSSLESS } from './record-while.js';

const OURS = /^echo-cancel-/;
const MONO = { ...LOSSLESS, rate: 48000, channels: 1 };
const KEYS = [
  'application.name',
  'node.latency',
  'stream.monitor',
  'stream.capture.sink',
  'resample.prefill',
];

/** With this driver the speakers follow, so the capture depends on the playback within one cycle. */
const DRIVER = `context.objects = [{ factory = spa-node-factory args = {
  factory.name = support.node.driver node.name = clock priority.driver = 30000 node.group = circle } }]`;

async function load(daemon, args) {
  const module = await loadModule(await connectForTest(daemon), 'echo-cancel', args);
  onTestFinished(() => module.close());
  return module;
}

/** The module's links, as `output > input`. */
async function linksOf(daemon) {
  const objects = await daemon.dump();
  const name = (id) => objects.find((object) => object.id === id)?.info?.props['node.name'];
  const links = objects.filter(({ type }) => type.endsWith(':Link'));
  const pairs = links.map(
    ({ info }) => `${name(info['output-node-id'])} > ${name(info['input-node-id'])}`,
  );
  return [...new Set(pairs)].filter((pair) => pair.includes('echo-cancel')).sort();
}

async function expectEchoRemoved(daemon, sink) {
  const core = await connectForTest(daemon);
  const streams = await Promise.all(
    ['mic', 'echo-cancel-source'].map((target) => openCapture(core, { ...MONO, target })),
  );
  async function lossOf(sound, target) {
    const [heard, left] = await energiesWhile(streams, () => playSound(daemon, sound, target));
    expect(decibels(heard)).toBeGreaterThan(-40);
    return decibels(heard / left);
  }
  await lossOf(speak('reader', 1, -20, seeded(1)), sink);
  expect(await lossOf(speak('reader', 0.6, -20, seeded(3)), sink)).toBeGreaterThan(30);
  expect(Math.abs(await lossOf(speak('announcer', 0.5, -26, seeded(2)), 'air'))).toBeLessThan(3);
}

describeEachDaemon(
  'echo-cancel',
  (rig) => {
    beforeAll(() => startRoom(rig.daemon));

    test.each([
      ['', ['echo-cancel-playback > speakers', 'mic > echo-cancel-capture']],
      [
        'monitor.mode = true node.latency = 960/48000 source.props = { audio.channels = 2 audio.position = [ MONO ] node.description = Clean }',
        ['mic > echo-cancel-capture', 'speakers > echo-cancel-sink'],
      ],
    ])("has stock's nodes and links with { %s }", async (args, links) => {
      await compare(rig.daemon, 'echo-cancel', args, OURS, async () => {
        await expect.poll(() => linksOf(rig.daemon)).toEqual(links);
        await expect.poll(() => rig.daemon.run('pw-link', '-o')).toContain('echo-cancel-source:');
        return nodesOf(rig.daemon, OURS, KEYS);
      });
    });

    test('removes the echo of its sink, and keeps the voice', async () => {
      await load(rig.daemon, '{ node.group = circle aec.args = "webrtc.noise_suppression=false" }');
      await rig.daemon.waitForSinkPorts('echo-cancel-sink');
      await expectEchoRemoved(rig.daemon, 'echo-cancel-sink');
    });

    test('in monitor mode, removes the echo of the default sink', async () => {
      await load(
        rig.daemon,
        '{ monitor.mode = true buffer.play_delay = 10/1000 source.props = { audio.channels = 1 } }',
      );
      await expect.poll(() => linksOf(rig.daemon)).toHaveLength(2);
      await expectEchoRemoved(rig.daemon, 'speakers');
    });

    test('reports what it cannot honour, and refuses what is wrong', async () => {
      const aec = {
        'webrtc.beamforming': true,
        'webrtc.extended_filter': true,
        digital_gain_control: 1,
        typo: 1,
      };
      const module = await load(rig.daemon, { 'aec.args': aec, 'buffer.play_delay': '1/0' });
      const errors = [];
      module.on('error', ({ message }) => errors.push(message));
      await expect
        .poll(() => errors.join('\n'))
        .toMatch(/^.*beamforming.*\n.*"typo".*\n.*play_delay.*$/);
      await expect(load(rig.daemon, { 'library.name': 'aec/other' })).rejects.toThrow(
        /library.name.*"aec\/other"/,
      );
      await expect(load(rig.daemon, { 'aec.args': '[ 1 ]' })).rejects.toThrow(/aec.args/);
      await expect(load(rig.daemon, { 'audio.channels': 9 })).rejects.toThrow(/at most 8 channels/);
    });
  },
  releases.slice(-1),
  { config: DRIVER },
);

test('in our server, the sink passes exactly while nobody records, and only the source is late', async () => {
  const config = 'context.modules = [ { name = libpipewire-module-echo-cancel } ]';
  const daemon = await daemonForTest(releases.at(-1).withOwnServer(), { config });
  await plugMicrophone(daemon, 'mic', 1000, 2000);
  await daemon.waitForSinkPorts('echo-cancel-sink');
  await expect
    .poll(() => linksOf(daemon))
    .toEqual(['echo-cancel-playback > speakers', 'mic > echo-cancel-capture']);
  const recording = await stockRecord(daemon);
  const played = noise(2 * 6000);
  await stockPlay(daemon, played, 'echo-cancel-sink');
  expect(firstDifference(trimSilence(await recording(), 2), played)).toBe(-1);

  const core = await connectForTest(daemon);
  /** Gives a function that tells by how many seconds the module's node is later than the device. */
  async function delayBeyond(open, ...targets) {
    const [ours, device] = await Promise.all(
      targets.map((target) => open(core, { ...MONO, target })),
    );
    return () => ours.getTime().delay - device.getTime().delay;
  }
  const [sink, source] = await Promise.all([
    delayBeyond(openPlayback, 'echo-cancel-sink', 'speakers'),
    delayBeyond(openCapture, 'echo-cancel-source', 'mic'),
  ]);
  await expect.poll(source).toSatisfy((seconds) => seconds > 0.005 && seconds < 0.03);
  await expect.poll(sink).toBe(0);
});

test('the null library passes the microphone while nothing plays, follows the defaults, and writes a debug file', async () => {
  const daemon = await daemonForTest(releases.at(-1));
  await plugMicrophone(daemon, 'mic', 1000, 2000);
  await plugMicrophone(daemon, 'other', 3000, 1500);
  await daemon.addSink('headset', ['FL', 'FR']);
  const module = await load(daemon, { 'library.name': 'aec/libspa-aec-null' });
  const levels = () => levelsOf(daemon, 'echo-cancel-source', { monitor: false });
  await expect.poll(levels).toEqual([1000, 1000]);
  for (const name of ['other', 'headset'])
    await daemon.run('wpctl', 'set-default', `${(await daemon.findNode(name)).id}`);
  await expect
    .poll(() => linksOf(daemon))
    .toEqual(['echo-cancel-playback > headset', 'other > echo-cancel-capture']);

  const file = scratchFile(daemon, 'wav');
  const { id } = await daemon.findNode('echo-cancel-source');
  await daemon.run(
    'pw-cli',
    'set-param',
    'echo-cancel-source',
    'Props',
    `{ params = [ "debug.aec.wav-path" "${file}" ] }`,
  );
  await expect.poll(() => daemon.run('pw-cli', 'enum-params', `${id}`, 'Props')).toContain(file);
  await expect.poll(() => linksOf(daemon)).toHaveLength(3);
  expect(await levels()).toEqual([3000, 3000]);
  await module.close();
  const values = (await daemon.run('sox', file, '-t', 'dat', '-'))
    .trim()
    .split('\n')
    .slice(2)
    .map((line) =>
      line
        .trim()
        .split(/\s+/)
        .slice(1)
        .map((x) => Math.round(x * 32768))
        .join(),
    );
  expect(values).toContain('0,0,3000,3000,3000,3000');
  await expect.poll(() => nodesOf(daemon, OURS)).toEqual({});
});
