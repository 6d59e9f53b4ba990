import { createFilter, createFilterNetwork } from '@pipewire-ts/native-core';
import {
  openApplicationCapture,
  openCapture,
  openLoopback,
  openMeter,
  openPlayback,
  openVirtualSink,
} from '@pipewire-ts/stream';
import { daemons, playLevels, plugMicrophone, releases } from '@pipewire-ts/testing';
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
import { expect, onTestFinished, test } from 'vitest';
import { energiesWhile, LOSSLESS, recordWhile } from './record-while.js';

const FORMAT = { ...LOSSLESS, rate: 16000, channels: 1 };

/** Gives the first channel minus the reference's, and then the reference's. */
async function subtracting({ rate }) {
  const filter = await createFilter('combine', { rate, operation: 'sum' });
  const values = filter.ports.map(({ name }) => (name === 'Gain 2' ? -1 : undefined));
  const steps = [{ filter, sources: [undefined, 0, 2], values }];
  return createFilterNetwork({ rate, inputs: 4, steps, outputs: [{ filter, port: 0 }, 2] });
}

/** Gives the microphone 800 frames late. */
async function delaying({ rate }) {
  const filter = await createFilter('delay', { rate, latency: 0.05 });
  const values = filter.ports.map(({ name }) => (name === 'Delay (s)' ? 0.05 : undefined));
  const steps = [{ filter, sources: [undefined, 0], values }];
  return createFilterNetwork({ rate, inputs: 1, steps, outputs: [{ filter, port: 0 }] });
}

const peersOf = async (daemon, name) => [
  ...new Set(
    (await daemon.run('pw-link', '-l')).match(
      RegExp(`^\\S+(?=:.*\\n(.*\\|.*\\n)*?.*-> ${name}:)`, 'gm'),
    ) ?? [],
  ),
];

test('in a room, each option removes its echo or its noise, and keeps the voice', async () => {
  const daemon = await daemonForTest(releases.at(-1));
  await startRoom(daemon);
  const core = await connectForTest(daemon);
  const both = { echoCancel: true, noiseSuppression: true };
  const options = {
    plain: {},
    echo: { echoCancel: true, format: 'S16', chunkFrames: 512 },
    stereo: { echoCancel: true, rate: 48000, channels: 2 },
    noise: { noiseSuppression: true },
    both,
  };
  const process = new URL('./energy-plugin.js', import.meta.url);
  const [plugin, ...streams] = await Promise.all([
    openCapture(core, { process, rate: 16000, ...both }),
    ...Object.values(options).map((more) => openCapture(core, { ...FORMAT, ...more })),
  ]);
  expect(streams[1].peer.name).toBe('mic');
  await expect
    .poll(() => streams[1].getTime().delay - streams[0].getTime().delay)
    .toBeGreaterThan(0.005);

  const pluginEnergy = () =>
    new Promise((resolve) => plugin.once('message', resolve).postMessage('energy'));
  /** The decibels that each capture takes away from a sound. */
  async function lossesOf(sound, sink) {
    await pluginEnergy();
    const energies = await energiesWhile(streams, () => playSound(daemon, sound, sink));
    expect(decibels(energies[0])).toBeGreaterThan(-45);
    energies.push(await pluginEnergy());
    const names = [...Object.keys(options), 'plugin'];
    return Object.fromEntries(names.map((name, i) => [name, decibels(energies[0] / energies[i])]));
  }

  await lossesOf(speak('reader', 1.2, -20, seeded(1)), 'speakers');
  const echo = await lossesOf(speak('reader', 0.7, -20, seeded(3)), 'speakers');
  for (const name of ['echo', 'stereo', 'both', 'plugin'])
    expect(echo[name], name).toBeGreaterThan(30);
  const voice = await lossesOf(speak('announcer', 0.7, -26, seeded(2)), 'air');
  for (const name in voice) expect(Math.abs(voice[name]), name).toBeLessThan(3);
  const fan = await lossesOf(noiseOf('fan', 48000, -36, seeded(1)), 'air');
  for (const name of ['noise', 'both']) expect(fan[name], name).toBeGreaterThan(20);
});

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
      const [samples] = await recordWhile([stream], () =>
        playSound(rig.daemon, noiseOf('hiss', 8192, -20, seeded(1)), 'speakers'),
      );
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

  const slow = { noiseSuppression: true, voiceFilter: delaying, chunkFrames: 1024 };
  // Without a volume, WirePlumber would restore the one above.
  const paused = await openCapture(core, { ...FORMAT, ...slow, volume: 1 });
  const reader = paused[Symbol.asyncIterator]();
  const firstLoud = async () => (await reader.next()).value.samples.findIndex((x) => x > 0.1);
  await expect.poll(firstLoud, { interval: 1 }).toBe(0);
  await paused.pause();
  await paused.flush();
  await paused.resume();
  let start = -1;
  for (let skipped = 0; start < 0; skipped += 1024) {
    const at = await firstLoud();
    if (at >= 0) start = skipped + at;
  }
  expect(start, 'nothing from before the flush').toBeGreaterThanOrEqual(800);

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
