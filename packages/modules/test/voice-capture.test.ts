import { createFilter, createFilterNetwork } from '@pipewire-ts/native-core';
import {
  openApplicationCapture,
  openCapture,
  openLoopback,
  openMeter,
  openPlayback,
  openVirtualSink,
} from '@pipewire-ts/stream';
import {
  daemons,
  noise,
  playLevels,
  plugMicrophone,
  releases,
  stockPlay,
} from '@pipewire-ts/testing';
import {
  decibels,
  noiseOf,
  playSound,
  powerOf,
  seeded,
  speak,
  startRoom,
} from '@pipewire-ts/testing/echo';
import { connectForTest, daemonForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { recordWhile } from './record-while.js';

const FORMAT = { format: 'F32', rate: 16000, channels: 1 };

/** Gives the first channel minus the reference's, and then the reference's. */
async function subtracting({ rate }) {
  const filter = await createFilter('combine', { rate, operation: 'sum' });
  const values = filter.ports.map(({ name }) => (name === 'Gain 2' ? -1 : undefined));
  const steps = [{ filter, sources: [undefined, 0, 2], values }];
  return createFilterNetwork({ rate, inputs: 4, steps, outputs: [{ filter, port: 0 }, 2] });
}

const peersOf = async (daemon, name) => [
  ...new Set(
    (await daemon.run('pw-link', '-l')).match(
      RegExp(`^\\S+(?=:.*\\n(.*\\|.*\\n)*?.*-> ${name}:)`, 'gm'),
    ) ?? [],
  ),
];

describeEachDaemon(
  'a voice capture in a room',
  (rig) => {
    beforeAll(() => startRoom(rig.daemon));

    test("echoCancel removes another program's sound, and keeps the voice, for a reader and for a plugin", async () => {
      const core = await connectForTest(rig.daemon);
      const plain = await openCapture(core, FORMAT);
      const clean = await openCapture(core, { ...FORMAT, echoCancel: true, chunkFrames: 512 });
      const process = new URL('./power-plugin.js', import.meta.url);
      const plugin = await openCapture(core, {
        process,
        rate: 16000,
        echoCancel: true,
        noiseSuppression: true,
      });
      const pluginPower = () =>
        new Promise((resolve) => plugin.once('message', resolve).postMessage('power'));
      expect(clean.peer.name).toBe('mic');
      expect(clean.getTime().delay - plain.getTime().delay).toBeGreaterThan(0.005);
      const both = (sound, sink) =>
        recordWhile([plain, clean], () => playSound(rig.daemon, sound, sink));
      const echo = await both(speak('reader', 3.5, -20, seeded(1)), 'speakers');
      const [heard, left] = echo.map((samples) => powerOf(samples.subarray(-24000)));
      expect(decibels(heard)).toBeGreaterThan(-40);
      expect(decibels(heard / left)).toBeGreaterThan(30);
      expect(decibels(heard / (await pluginPower()))).toBeGreaterThan(30);
      const [said, kept] = (await both(speak('announcer', 1, -26, seeded(2)), 'air')).map(powerOf);
      expect(Math.abs(decibels(said / kept))).toBeLessThan(2);
      expect(decibels(said / (await pluginPower()))).toBeLessThan(15);
    });

    test('noiseSuppression removes a fan, alone and with echoCancel, and keeps the voice', async () => {
      const core = await connectForTest(rig.daemon);
      const options = [
        {},
        { noiseSuppression: true },
        { noiseSuppression: true, echoCancel: true },
      ];
      const streams = await Promise.all(
        options.map((more) => openCapture(core, { ...FORMAT, ...more })),
      );
      const all = (sound) => recordWhile(streams, () => playSound(rig.daemon, sound, 'air'));
      const fan = await all(noiseOf('fan', 72000, -36, seeded(1)));
      const [heard, ...left] = fan.map((samples) => powerOf(samples.subarray(-12000)));
      for (const power of left) expect(decibels(heard / power)).toBeGreaterThan(20);
      const [said, ...kept] = (await all(speak('announcer', 1, -26, seeded(2)))).map(powerOf);
      for (const power of kept) expect(Math.abs(decibels(said / power))).toBeLessThan(3);
    });
  },
  releases.slice(-1),
);

describeEachDaemon(
  'the reference of a voice capture',
  (rig) => {
    test('is in step with the microphone to the sample, through the resampler', async () => {
      const options = { ...FORMAT, channels: 2, rate: 44100, speed: 1.01, target: 'speakers' };
      const core = await connectForTest(rig.daemon);
      const stream = await openCapture(core, {
        ...options,
        echoCancel: true,
        voiceFilter: subtracting,
      });
      const [samples] = await recordWhile([stream], () => stockPlay(rig.daemon, noise(2 * 6000)));
      const [difference, reference] = [0, 1].map((side) =>
        powerOf(samples.filter((_, i) => i % 2 === side)),
      );
      expect(reference).toBeGreaterThan(1e-4);
      expect(difference).toBeLessThan(1e-12);
    });
  },
  daemons.filter((daemon) => daemon !== releases[1]),
);

test('a voice capture follows the devices, pauses, reconnects and leaves nothing', async () => {
  const daemon = await daemonForTest(releases.at(-1));
  const core = await connectForTest(daemon, { reconnect: true });
  const speakersOf = (name) => expect.poll(() => peersOf(daemon, `${name}.echo-reference`));
  const stateOf = (name) => expect.poll(async () => (await daemon.findNode(name)).info.state);
  for (const name of ['first', 'second']) {
    const microphone = await plugMicrophone(daemon, name, 1000, 2000);
    onTestFinished(() => microphone.stop());
  }
  await daemon.addSink('headset', ['FL', 'FR']);
  const mic = await openCapture(core, {
    ...FORMAT,
    name: 'call',
    target: 'first',
    echoCancel: true,
  });
  const errors = [];
  mic.on('error', (error) => errors.push(error)).on('targetChange', () => {});
  const pinned = await openCapture(core, {
    ...FORMAT,
    name: 'pinned',
    echoCancel: { speakers: 'headset' },
  });
  await speakersOf('pinned').toEqual(['headset']);
  await pinned.close();
  expect((await daemon.findNode('call.echo-reference')).info.props['media.class']).toBe(
    'Stream/Input/Audio/Internal',
  );

  for (const name of ['headset', 'speakers']) {
    await daemon.run('wpctl', 'set-default', `${(await daemon.findNode(name)).id}`);
    await speakersOf('call').toEqual([name]);
  }
  await mic.moveTo('second');
  await expect.poll(() => mic.peer?.name).toBe('second');
  await mic.pause();
  for (const name of ['second', 'speakers']) await stateOf(name).not.toBe('running');
  await mic.resume();
  await stateOf('call.echo-reference').toBe('running');

  await mic.moveTo(null);
  await daemon.restart();
  await speakersOf('call').toEqual(['speakers']);
  await mic.close();
  await expect.poll(() => daemon.run('pw-cli', 'ls', 'Node')).not.toMatch(/call|pinned/);
  expect(errors.filter(({ code }) => code !== 'ENOENT')).toEqual([]);
});

test('a voice capture works without a sink, takes one that comes, and outlasts a player that hangs', async () => {
  const daemon = await daemonForTest(releases.at(-1));
  const core = await connectForTest(daemon);
  await plugMicrophone(daemon, 'mic', 8192);
  await daemon.run('pw-cli', 'destroy', String((await daemon.findNode('speakers')).id));
  const options = {
    ...FORMAT,
    channels: 2,
    name: 'call',
    echoCancel: true,
    voiceFilter: subtracting,
  };
  const mic = await openCapture(core, { ...options, chunkFrames: 1024 });
  const chunks = mic[Symbol.asyncIterator]();
  const lastFrame = async () =>
    [...(await chunks.next()).value.samples.slice(-2)].map((x) => Math.round(100 * x));
  await expect.poll(lastFrame, { interval: 1 }).toEqual([25, 0]);
  await daemon.addSink('late', ['FL', 'FR']);
  const player = await playLevels(daemon, 'player', [3277, 3277], { target: 'late' });
  await expect.poll(lastFrame, { interval: 1 }).toEqual([15, 10]);
  player.process.kill('SIGSTOP');
  await expect.poll(lastFrame, { interval: 1 }).toEqual([25, 0]);
  player.process.kill('SIGCONT');
  await expect.poll(lastFrame, { interval: 1 }).toEqual([15, 10]);
  await mic.setVolume(Math.cbrt(0.4));
  await expect.poll(lastFrame, { interval: 1 }).toEqual([6, 4]);

  const refused = (opening, message) => expect(opening).rejects.toThrow(message);
  await refused(
    openCapture(core, { ...FORMAT, echoCancel: 'yes' }),
    /echoCancel must be true, false or/,
  );
  await refused(
    openCapture(core, { ...FORMAT, echoCancel: { speakers: 'mic' } }),
    /no speakers target "mic"/,
  );
  await refused(
    openCapture(core, { ...FORMAT, rate: 192000, echoCancel: true }),
    /rate must be at most 96000/,
  );
  await refused(
    openCapture(core, { ...FORMAT, echoCancel: true, voiceFilter: subtracting }),
    /3 inputs and 1 outputs/,
  );
  const signal = AbortSignal.timeout(1);
  await refused(openCapture(core, { ...FORMAT, noiseSuppression: true, signal }), /aborted/);
  const voice = { ...FORMAT, name: 'other', echoCancel: true };
  for (const open of [openPlayback, openVirtualSink, openApplicationCapture])
    await refused(open(core, voice), /only openCapture/);
  await refused(openMeter(core, 'mic', voice), /only openCapture/);
  await refused(openLoopback(core, { capture: { noiseSuppression: true } }), /only openCapture/);
});
