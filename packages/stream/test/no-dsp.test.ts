import { once } from 'node:events';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import {
  openApplicationCapture,
  openCapture,
  openMeter,
  openPlayback,
  openVirtualSink,
  openVirtualSource,
} from '@pipewire-ts/stream';
import {
  channelOf,
  firstDifference,
  noise,
  readWav,
  releases,
  scratchFile,
  trimSilence,
  waitFor,
  writeWav,
} from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { addConfig } from './daemon-files.js';
import { collect, collectSamples, concat, counting, STEREO, untilPlayed } from './helpers.js';

let names = 0;

// Devices then pass their own format through one port, and streams convert to it. Sinks have no
// monitor and pw-loopback crashes the daemon, so pw-record and pw-play stand in as devices.
describeEachDaemon(
  "with WirePlumber's no-dsp",
  (rig) => {
    const samples = noise(2 * 30_001);

    const waitForPort = (name) =>
      waitFor('its port', async () => (await rig.daemon.run('pw-link', '-io')).includes(name));
    const stock = async (tool, mediaClass, ...args) => {
      const name = `${tool}-${++names}`;
      const props = `{ node.name = ${name} ${mediaClass ? `media.class = ${mediaClass}` : ''} }`;
      const child = rig.daemon.spawn(tool, '-P', props, ...args);
      onTestFinished(() => child.stop());
      await waitForPort(name);
      return { child, name };
    };
    const record = async (mediaClass, ...args) => {
      const wav = scratchFile(rig.daemon, 'wav');
      const { child, name } = await stock('pw-record', mediaClass, '--rate', '48000', ...args, wav);
      const stop = async () => {
        const enough = statSync(wav).size + 8 * 8192;
        await waitFor('the recording to go on', () => statSync(wav).size >= enough);
        await child.stop('SIGINT');
        return trimSilence(await readWav(rig.daemon, wav), 2);
      };
      return { name, stop };
    };
    const padded = (all, ...encoding) => {
      const silence = new Int16Array(4 * 8192);
      return writeWav(rig.daemon, concat([silence, all, silence]), ...encoding);
    };
    const play = async (all, target) =>
      rig.daemon.run('pw-play', '--target', target, await padded(all));
    const stockSink = (...args) => record('Audio/Sink', '--target', '0', ...args);
    const portFormats = async ({ id }) =>
      (await rig.daemon.dump())
        .filter(({ type, info }) => type.endsWith(':Port') && info.props['node.id'] === id)
        .map(({ info }) => info.params.Format[0]);
    const playAll = (stream, all = samples) => Promise.all([stream.write(all), stream.drain()]);

    beforeAll(async () => {
      if (existsSync(join(rig.daemon.folder, 'wireplumber/policy.lua.d'))) {
        const setting = 'default_policy.policy["audio.no-dsp"] = true';
        addConfig(rig.daemon, 'wireplumber/policy.lua.d/20-no-dsp.lua', setting);
      } else {
        const setting = 'wireplumber.settings = { node.features.audio.no-dsp = true }';
        addConfig(rig.daemon, 'wireplumber/wireplumber.conf.d/no-dsp.conf', setting);
      }
      // Stock's AVX mixer of interleaved floats overruns its buffer in a cycle without input, which
      // crashes the daemon or tool some time later. This turns stock's SIMD kernels off.
      rig.daemon.env.PIPEWIRE_CPU = '0';
      await rig.daemon.restart();
    });

    test('playback reaches the default sink through one interleaved port', async () => {
      const out = await openPlayback(await connectForTest(rig.daemon), STEREO);
      await playAll(out);
      expect(await portFormats(out)).toMatchObject([{ format: 'F32LE', channels: 2 }]);
    });

    test.each([
      ['s16', 48000, 'S16LE'],
      ['s32', 48000, 'S32LE'],
      ['f32', 44100, 'F32LE'],
    ])('playback is exact in a sink of %s at %i Hz', async (option, rate, format) => {
      const { name, stop } = await stockSink('--format', option, '--rate', String(rate));
      const core = await connectForTest(rig.daemon);
      const out = await openPlayback(core, { ...STEREO, rate, target: name });
      await playAll(out);
      expect(await portFormats(out)).toMatchObject([{ format, rate }]);
      expect(firstDifference(await stop(), samples)).toBe(-1);
    });

    test("mono playback takes the sink's layout", async () => {
      const { name, stop } = await stockSink();
      const core = await connectForTest(rig.daemon);
      await playAll(await openPlayback(core, { ...STEREO, channels: 1, target: name }));
      const heard = await stop();
      for (const channel of [0, 1])
        expect(firstDifference(channelOf(heard, channel, 2), samples)).toBe(-1);
    });

    test.each([16, 24])('capture is exact from a source of %i bits', async (bits) => {
      const wav = await padded(samples, '-b', `${bits}`);
      const { child, name } = await stock('pw-play', 'Audio/Source', '--target', '0', wav);
      const core = await connectForTest(rig.daemon);
      const stop = collectSamples(await openCapture(core, { ...STEREO, target: name }));
      await child.output();
      expect(firstDifference(await stop(), samples)).toBe(-1);
    });

    test('capture is exact from a source of planes', async () => {
      const program = join(rig.daemon.folder, 'planar-source');
      rig.release.compile(join(import.meta.dirname, 'planar-source.c'), program);
      const source = rig.daemon.spawn(program);
      onTestFinished(() => source.stop());
      await waitForPort('planar');
      const core = await connectForTest(rig.daemon);
      const mic = await openCapture(core, { ...STEREO, target: 'planar', chunkFrames: 20_000 });
      const stop = collect(mic);
      await waitFor('two chunks', () => stop.items.length > 1);
      expect(await portFormats(mic)).toMatchObject([{ format: 'S16P' }]);
      const heard = stop.items[1].samples;
      expect(firstDifference(heard, counting(20_000, heard[0]))).toBe(-1);
    });

    // On 1.6 the sink's own mixer passes on the first plane alone, from pw-play too.
    if (rig.release.name === '1.4') {
      test('playback is exact in a sink of planes', async () => {
        const [program, raw] = [
          join(rig.daemon.folder, 'planar-sink'),
          scratchFile(rig.daemon, 's16'),
        ];
        rig.release.compile(join(import.meta.dirname, 'planar-sink.c'), program);
        const sink = rig.daemon.spawn(program, raw);
        onTestFinished(() => sink.stop());
        await waitForPort('planes');
        const core = await connectForTest(rig.daemon);
        const out = await openPlayback(core, { ...STEREO, target: 'planes' });
        await playAll(out);
        expect(await portFormats(out)).toMatchObject([{ format: 'S16P' }]);
        await sink.stop();
        const heard = new Int16Array(new Uint8Array(readFileSync(raw)).buffer);
        expect(firstDifference(trimSilence(heard, 2), samples)).toBe(-1);
      });
    }

    test('a meter says why it can measure neither a sink nor a source', async () => {
      const core = await connectForTest(rig.daemon);
      const { name } = await stock(
        'pw-play',
        'Audio/Source',
        '--target',
        '0',
        await padded(samples),
      );
      for (const target of ['speakers', name]) {
        await expect(openMeter(core, target)).rejects.toMatchObject({
          code: 'ERR_UNSUPPORTED',
          message: expect.stringMatching(`${target}. has one port.*no-dsp`),
        });
      }
    });

    test('a stream that links itself is exact too', async () => {
      const { name, stop } = await stockSink('--rate', '44100');
      const core = await connectForTest(rig.daemon);
      await playAll(
        await openPlayback(core, { ...STEREO, rate: 44100, target: name, fallback: false }),
      );
      expect(firstDifference(await stop(), samples)).toBe(-1);
    });

    test('a capture of applications says why it cannot record them', async () => {
      const core = await connectForTest(rig.daemon);
      const shared = await openApplicationCapture(core, {
        ...STEREO,
        include: { application: /pw-play/ },
      });
      const { name } = await stockSink();
      const [[error]] = await Promise.all([once(shared, 'error'), play(samples, name)]);
      expect(error.message).toMatch(/'pw-play' has one port.*no-dsp/);
    });

    test('a virtual sink is exact, and sums its players', async () => {
      const core = await connectForTest(rig.daemon);
      const stop = collectSamples(await openVirtualSink(core, { ...STEREO, name: 'our-sink' }));
      // Each plays in one channel, so that their sum shows both whenever they start.
      const inChannel = (channel) => samples.map((sample, i) => (i % 2 === channel ? sample : 0));
      await Promise.all([0, 1].map((channel) => play(inChannel(channel), 'our-sink')));
      const heard = await stop();
      for (const channel of [0, 1]) {
        const own = trimSilence(channelOf(heard, channel, 2), 1);
        expect(firstDifference(own, channelOf(samples, channel, 2))).toBe(-1);
      }
    });

    test('a virtual source is exact', async () => {
      const core = await connectForTest(rig.daemon);
      const source = await openVirtualSource(core, { ...STEREO, name: 'our-source' });
      const { stop } = await record(undefined, '--target', 'our-source');
      await playAll(source);
      expect(firstDifference(await stop(), samples)).toBe(-1);
    });

    test('playback is exact across a pause', async () => {
      const { name, stop } = await stockSink();
      const out = await openPlayback(await connectForTest(rig.daemon), { ...STEREO, target: name });
      const playing = playAll(out);
      await untilPlayed(out, 4096);
      await out.pause();
      await Promise.all([out.resume(), playing]);
      expect(firstDifference((await stop()).filter(Boolean), samples)).toBe(-1);
    });
  },
  // With no-dsp, the stock tools of 0.3.65 drop buffers, without us too.
  releases.slice(1),
);
