import { appendFileSync, createReadStream, readFileSync } from 'node:fs';
import { PassThrough, Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import {
  channelOf,
  firstDifference,
  measureFrequency,
  noise,
  releases,
  sine,
  stockRecord,
  trimSilence,
  waitFor,
} from '@pipewire-ts/testing';
import { connectForTest, daemonForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { beforeAll, expect, test } from 'vitest';
import { playFile, readAudio } from '../dist/index.js';
import { ffmpeg, fileOf } from './tools.js';

const wavOf = (samples, options = '-ar 48000 -ac 2') =>
  ffmpeg(fileOf(samples), 'wav', '-bitexact', `-f s16le ${options}`);
const withoutSilence = (samples) => samples.filter(Boolean);
const frameAt = (seconds) => Math.round(seconds * 48_000);

describeEachDaemon(
  'playFile',
  (rig) => {
    const short = noise(2 * 6001);
    const long = noise(2 * 48_000 * 20, 7);
    const files = {};
    beforeAll(async () => {
      [files.short, files.long] = [await wavOf(short), await wavOf(long)];
    });

    /** What pw-record hears while `use` runs. */
    async function heardDuring(use) {
      const core = await connectForTest(rig.daemon);
      const stop = await stockRecord(rig.daemon);
      await use(core, stop.goOn);
      return trimSilence(await stop(), 2);
    }
    const passes = (player, seconds) => waitFor('the position', () => player.position > seconds);

    test('plays each kind of source bit for bit, and resolves at the end of the sound', async () => {
      const bytes = readFileSync(files.short);
      const sources = [
        () => files.short,
        () => pathToFileURL(files.short),
        () => bytes,
        () => createReadStream(files.short),
        () => Readable.toWeb(createReadStream(files.short)),
        () => readAudio(files.short, { format: 'S16' }),
      ];
      const heard = await heardDuring(async (core) => {
        for (const source of sources) await playFile(core, await source());
      });
      const expected = sources.flatMap(() => [...short]);
      expect(firstDifference(withoutSilence(heard), expected)).toBe(-1);
    });

    test('tells the file, its duration and its position', async () => {
      const player = playFile(await connectForTest(rig.daemon), files.short);
      expect([player.position, player.duration, player.ended]).toEqual([0, undefined, false]);
      await player.ready;
      expect(player.file).toMatchObject({ container: 'wav', format: 'S16', rate: 48_000 });
      expect([player.duration, player.seekable]).toEqual([6001 / 48_000, true]);
      await player;
      expect([player.position, player.ended]).toEqual([6001 / 48_000, true]);
      await expect(player.seek(0)).rejects.toMatchObject({ code: 'ERR_CLOSED' });
      await expect(player.resume()).rejects.toMatchObject({ code: 'ERR_CLOSED' });
      await Promise.all([player.pause(), player.stop()]);
    });

    test('plays an empty file and one of a single frame', async () => {
      const raw = { format: 'S16', rate: 48_000, channels: 2 };
      const heard = await heardDuring(async (core) => {
        for (const samples of [[], [1000, -1000]])
          await playFile(core, Int16Array.from(samples), { raw });
      });
      expect([...heard]).toEqual([1000, -1000]);
    });

    test('plays the same whatever onSamples does to its chunks', async () => {
      const seen = [];
      const onSamples = (samples) =>
        seen.push(...structuredClone(samples, { transfer: [samples.buffer] }));
      const heard = await heardDuring((core) =>
        playFile(core, files.long, { end: 0.6, onSamples }),
      );
      expect(firstDifference(heard, long.subarray(0, 2 * frameAt(0.6)))).toBe(-1);
      expect(seen).toHaveLength(heard.length);
    });

    test.each([
      ['pcm_s24le', 'wav'],
      ['pcm_s16be', 'aiff'],
      ['flac', 'flac'],
    ])(
      'reads a long %s file far ahead, and plays it bit for bit as floats',
      async (codec, type) => {
        const file = await ffmpeg(files.long, type, `-t 9 -c:a ${codec}`);
        const heard = await heardDuring(async (core) => {
          const player = playFile(core, file);
          await player.pause();
          await player.ready;
          await waitFor('4 s to be queued', () => player.stream.getTime().queued >= frameAt(4));
          expect(player.stream.format).toBe('F32');
          await player.seek(8.9);
          await player.resume();
          await player;
        });
        expect(firstDifference(heard, long.subarray(2 * frameAt(8.9), 2 * frameAt(9)))).toBe(-1);
      },
    );

    test('follows a file that grows, from near its end', async () => {
      const raw = { format: 'S16', rate: 48_000, channels: 2 };
      const part = (from, to) => long.subarray(2 * frameAt(from), 2 * frameAt(to));
      const file = fileOf(part(0, 12));
      const player = playFile(await connectForTest(rig.daemon), file, { raw, start: 11.2 });
      await player.pause();
      await player.ready;
      await waitFor('a full buffer', () => player.stream.getTime().queued > frameAt(0.5));
      appendFileSync(file, part(12, 12.1));
      await player.resume();
      await player;
      expect(player.position).toBeCloseTo(12.1, 5);
    });

    test('shows onSamples floats, and only shortly before they sound', async () => {
      const seen = [];
      const onSamples = (samples) => seen.push(samples);
      const player = playFile(await connectForTest(rig.daemon), files.long, { onSamples });
      await passes(player, 0.1);
      const frames = seen.reduce((sum, { length }) => sum + length / 2, 0);
      expect(frames).toBeLessThan(frameAt(player.position + 1.2));
      expect(seen[0]).toBeInstanceOf(Float32Array);
      await player.stop();
    });

    test('plays from start to end', async () => {
      const heard = await heardDuring((core) => playFile(core, files.long, { start: 7, end: 7.2 }));
      expect(firstDifference(heard, long.subarray(2 * frameAt(7), 2 * frameAt(7.2)))).toBe(-1);
    });

    test('loses nothing in a pause after a seek, and stands at the last frame that sounded', async () => {
      let pausedAt;
      const heard = await heardDuring(async (core, goOn) => {
        const player = playFile(core, files.long, { start: 10 });
        await passes(player, 10.05);
        await player.seek(18.5);
        await passes(player, 18.6);
        await player.pause();
        await goOn();
        pausedAt = player.position;
        await goOn();
        expect([player.paused, player.position]).toEqual([true, pausedAt]);
        await player.resume();
        await player;
      });
      expect(heard.length - 1 - heard.lastIndexOf(0)).toBe(2 * frameAt(20 - pausedAt));
      const expected = long.subarray(2 * frameAt(18.5));
      expect(firstDifference(withoutSilence(heard).subarray(-expected.length), expected)).toBe(-1);
    });

    test('goes on at the exact frame after seeks forth and back', async () => {
      let player;
      const heard = await heardDuring(async (core) => {
        player = playFile(core, files.long, { end: 15 });
        await passes(player, 0.1);
        await player.seek(12.345);
        await passes(player, 12.5);
        await Promise.all([player.seek(1), player.seek(19), player.seek(3)]);
        expect(player.position).toBeLessThan(4);
        await passes(player, 3.1);
        await player.seek(14.9);
        await player;
      });
      let rest = withoutSilence(heard);
      for (const start of [0, 12.345, 3]) {
        const same = firstDifference(rest, long.subarray(2 * frameAt(start)));
        expect(same).toBeGreaterThanOrEqual(2 * frameAt(0.1));
        rest = rest.subarray(same);
      }
      expect(firstDifference(rest, long.subarray(2 * frameAt(14.9), 2 * frameAt(15)))).toBe(-1);
      expect(player.position).toBeCloseTo(15, 6);
      expect(player.stream.underruns).toBe(0);
    });

    test('stays paused through a seek, also before it is ready', async () => {
      const heard = await heardDuring(async (core, goOn) => {
        const player = playFile(core, files.long);
        await Promise.all([player.pause(), player.seek(5)]);
        await player.ready;
        await goOn();
        expect([player.paused, player.position]).toEqual([true, 5]);
        await player.seek(19.9);
        await goOn();
        expect(player.position).toBe(19.9);
        await player.resume();
        await player;
      });
      expect(firstDifference(heard, long.subarray(2 * frameAt(19.9)))).toBe(-1);
    });

    test('seeks while the last of the file is queued, and ends at a seek past the end', async () => {
      const player = playFile(await connectForTest(rig.daemon), files.long, { start: 19.9 });
      await player.pause();
      await player.ready;
      await waitFor('the end to be queued', () => player.stream.getTime().queued === 4800);
      await player.seek(2);
      await player.resume();
      await passes(player, 2.05);
      await player.seek(1e9);
      await player;
      expect(player.position).toBe(20);
    });

    test('stands at the option end after a seek past it', async () => {
      const player = playFile(await connectForTest(rig.daemon), files.long, { end: 15 });
      await player.ready;
      await player.seek(17);
      await player;
      expect(player.position).toBe(15);
    });

    test('goes forward in a stream, and plays on when it cannot go back', async () => {
      const heard = await heardDuring(async (core) => {
        const player = playFile(core, createReadStream(files.long), { start: 10, end: 11.5 });
        await passes(player, 10.1);
        expect(player.seekable).toBe(false);
        await expect(player.seek(1)).rejects.toMatchObject({ code: 'ERR_UNSUPPORTED' });
        await player;
      });
      expect(firstDifference(heard, long.subarray(2 * frameAt(10), 2 * frameAt(11.5)))).toBe(-1);
    });

    test.each([5512, 768_000])('plays a file at %i Hz, which no stream takes', async (rate) => {
      const tone = Int16Array.from(sine(440, rate, rate / 4, 10_000));
      const file = await wavOf(tone, `-ar ${rate} -ac 1`);
      const heard = await heardDuring((core) => playFile(core, file));
      expect(Math.abs(heard.length / 2 - 12_000)).toBeLessThan(300);
      const middle = channelOf(heard, 0, 2).subarray(1000, -1000);
      expect(measureFrequency(middle, 48_000)).toBeCloseTo(440, 0);
    });

    test('plays what came before a failure of the source, and then fails', async () => {
      async function* failing() {
        yield readFileSync(files.long).subarray(0, 44 + 4 * 5000);
        throw new Error('The download broke.');
      }
      const heard = await heardDuring((core) =>
        expect(playFile(core, failing())).rejects.toThrow(/cannot be read: The download broke/),
      );
      expect(firstDifference(heard, long.subarray(0, 2 * 5000))).toBe(-1);
    });

    const stalled = (bytes) => {
      const source = new PassThrough();
      source.write(readFileSync(files.long).subarray(0, bytes));
      return source;
    };
    const REASON = new Error('No more.');
    test.each([
      ['stop', (player) => player.stop(), undefined],
      ['its signal', (_, __, controller) => controller.abort(REASON), REASON],
      ['closing its stream', (player) => player.stream.close(), { code: 'ERR_CLOSED' }],
      ['closing the core', (_, core) => core.close(), { code: 'ERR_CLOSED' }],
      [
        'another client',
        (player) => rig.daemon.run('pw-cli', 'destroy', String(player.stream.id)),
        { code: 'ERR_DESTROYED' },
      ],
    ])('is ended by %s, also while it waits for a stream', async (_, end, failure) => {
      for (const source of [files.long, stalled(4044)]) {
        const [core, controller] = [await connectForTest(rig.daemon), new AbortController()];
        const player = playFile(core, source, { signal: controller.signal });
        const outcome = player.catch((error) => ({ error }));
        await passes(player, 0.01);
        await end(player, core, controller);
        if (failure) expect(await outcome).toMatchObject({ error: failure });
        else expect(await outcome).toBeUndefined();
        expect([player.ended, player.stream.closed, source.destroyed ?? true]).toEqual([
          true,
          true,
          true,
        ]);
        expect(player.position).toBeGreaterThan(0.01);
      }
    });

    test('knows how far it had come when its stream ended, also if nobody has asked', async () => {
      let player;
      const heard = await heardDuring(async (core) => {
        player = playFile(core, files.long, { start: 5 });
        await player.ready;
        await waitFor('the sound', () => player.stream.getTime().currentTime > 0.2);
        await player.stream.pause();
        await player.stream.close();
      });
      expect(frameAt(player.position - 5)).toBe(heard.length / 2);
    });

    test('leaves nothing in memory, and lets the program exit', async () => {
      const script = `
        const { connect } = await import('@pipewire-ts/client');
        const { playFile } = await import('@pipewire-ts/files');
        const core = await connect();
        const played = async (player) => (await player, new WeakRef(player));
        const player = await played(playFile(core, '${files.short}'));
        for (let i = 0; i < 100 && player.deref(); i++)
          await new Promise((resolve) => setTimeout(resolve, 10)).then(() => gc());
        console.log(typeof player.deref());
        await core.close();`;
      const child = rig.daemon.spawnNode('--expose-gc', '--input-type=module', '-e', script);
      expect(await child.output()).toBe('undefined\n');
    });

    test('names the core if that argument is left out', async () => {
      await expect(playFile(files.short)).rejects.toThrow(/^core must be/);
    });

    test('fails if its core is closed before its header has come', async () => {
      const [core, source] = [await connectForTest(rig.daemon), stalled(10)];
      const waiting = playFile(core, source);
      await sleep(20);
      await core.close();
      for (const player of [waiting, playFile(core, stalled(10))])
        await expect(player).rejects.toMatchObject({ code: 'ERR_CLOSED' });
      expect(source.destroyed).toBe(true);
    });

    test('stops before its header has come, or before it has begun', async () => {
      const core = await connectForTest(rig.daemon);
      for (const wait of [() => {}, () => sleep(20)]) {
        const source = stalled(10);
        const player = playFile(core, source);
        await wait();
        await player.stop();
        await player.ready;
        expect([player.stream, source.destroyed]).toEqual([undefined, true]);
      }
    });

    test.each([
      ['ENOENT', '/no/such/file.wav', {}],
      ['ERR_INVALID_ARGUMENT', 'https://localhost/song.mp3', {}],
      ['ERR_INVALID_ARGUMENT', undefined, null],
      ['ERR_INVALID_ARGUMENT', undefined, { start: -1 }],
      ['ERR_INVALID_ARGUMENT', undefined, { start: 2, end: 1 }],
      ['ERR_INVALID_ARGUMENT', undefined, { volume: 'loud' }],
      ['ERR_NOT_FOUND', undefined, { target: 'nowhere' }],
    ])('fails with %s for %s %j, once only', async (code, source, options) => {
      const core = await connectForTest(rig.daemon);
      await expect(playFile(core, source ?? files.short, options)).rejects.toMatchObject({ code });
      // Vitest fails on a rejection that is left over.
      const player = playFile(core, source ?? files.short, options);
      await expect(player.ready).rejects.toMatchObject({ code });
    });

    test('does not crash a program that closes its core and has not awaited the sound', async () => {
      const core = await connectForTest(rig.daemon);
      const player = playFile(core, files.long);
      await player.ready;
      await core.close();
      await waitFor('the end', () => player.ended);
    });

    test('warns when its device goes, and plays on when one comes', async () => {
      const daemon = await daemonForTest(rig.release);
      const warnings = [];
      const onWarning = ({ message }) => warnings.push(message);
      const player = playFile(await connectForTest(daemon), files.long, { onWarning });
      await passes(player, 0.05);
      await daemon.run('pw-cli', 'destroy', 'speakers');
      await waitFor('the warning', () => warnings.length);
      expect(warnings).toEqual([`${files.long} has no device, and plays on when there is one.`]);
      const stoodAt = player.position;
      await daemon.addSink('headphones', ['FL', 'FR']);
      await passes(player, stoodAt + 0.2);
      await player.stop();
    });
  },
  releases.slice(-1),
);
