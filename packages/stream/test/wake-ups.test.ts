import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import { runInNewContext } from 'node:vm';
import { exportNode, openCapture, openMidiOutput, openPlayback } from '@pipewire-ts/stream';
import {
  firstDifference,
  noise,
  releases,
  stockPlay,
  trimSilence,
  waitFor,
} from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { beforeAll, expect, test } from 'vitest';
import {
  captureDriver,
  collect,
  collectSamples,
  concat,
  counting,
  plugin,
  STEREO,
} from './helpers.js';

const QUANTUM = 256;
const MONITOR = { ...STEREO, monitor: true };
const DONE = { value: undefined, done: true };

const framesOf = (chunks) => chunks.reduce((sum, { frames }) => sum + frames, 0);

/** The commonest remainder of the counter's value at a chunk's end, in periods of four cycles. */
function phaseOf(chunks) {
  const phases = chunks.map(({ samples }) => samples.at(-2) % (4 * QUANTUM));
  const count = (phase) => phases.filter((other) => other === phase).length;
  return phases.toSorted((a, b) => count(b) - count(a))[0];
}

describeEachDaemon(
  'a capture at a short quantum',
  (rig) => {
    beforeAll(() => rig.daemon.setClock('force-quantum', QUANTUM));

    test('gives about 20 ms at a time, and shares those wake-ups with other captures', async () => {
      const core = await connectForTest(rig.daemon);
      const captures = [];
      for (let i = 0; i < 4; i++) captures.push(await openCapture(core, MONITOR));
      const stops = captures.map(collect);
      const out = await openPlayback(core, { ...STEREO, bufferDuration: 2 });
      await out.write(counting(32_000));
      await out.drain();
      const heard = await Promise.all(stops.map((stop) => stop()));
      for (const chunks of heard) expect(framesOf(chunks) / chunks.length).toBeGreaterThan(640);
      const sounding = heard.map((chunks) => chunks.filter(({ samples }) => samples.at(-2)));
      expect(new Set(sounding.map(phaseOf)).size).toBe(1);
    });

    test.each([
      ['latency', { latency: 0.01 }],
      ['the prop node.latency', { props: { 'node.latency': '256/48000' } }],
      ['a short chunkDuration', { chunkDuration: 0.001 }],
    ])('gives each cycle with %s', async (_, options) => {
      const { items } = collect(
        await openCapture(await connectForTest(rig.daemon), { ...MONITOR, ...options }),
      );
      const single = () => items.slice(-10).filter(({ frames }) => frames === QUANTUM);
      await waitFor('ten single cycles in a row', () => single().length === 10);
    });

    test('gives the last cycles too, when a driver on demand stops between two wake-ups', async () => {
      const core = await connectForTest(rig.daemon);
      const counter = await exportNode(core, plugin('counter'), { driver: 'demand' });
      const mic = await captureDriver(rig.daemon, core, counter);
      const { items } = collect(mic);
      for (let cycles = 5; cycles <= 20; cycles += 5) {
        for (let i = 0; i < 5; i++) await counter.trigger();
        await waitFor(`${cycles} cycles`, () => framesOf(items) === cycles * QUANTUM);
      }
      const heard = concat(items.map(({ samples }) => samples));
      expect(firstDifference(heard, counting(20 * QUANTUM))).toBe(-1);
    });

    test('gives arrays that can be kept or transferred', async () => {
      const mic = await openCapture(await connectForTest(rig.daemon), MONITOR);
      const [signal, kept] = [noise(2 * 24_000), []];
      const playing = stockPlay(rig.daemon, signal).then(() => mic.close());
      for await (const { samples, frames } of mic) {
        expect([samples.byteOffset, samples.buffer.byteLength]).toEqual([0, 4 * frames]);
        const transfer = kept.length % 2 ? [samples.buffer] : undefined;
        kept.push(transfer ? structuredClone(samples, { transfer }) : samples);
      }
      await playing;
      expect(firstDifference(trimSilence(concat(kept), 2), signal)).toBe(-1);
    });
  },
  releases.slice(-1),
);

describeEachDaemon(
  "a capture's iterator",
  (rig) => {
    const open = async () => openCapture(await connectForTest(rig.daemon), MONITOR);

    test('answers calls in order, and shares the chunks with a second iterator', async () => {
      const mic = await open();
      const [first, second] = [mic[Symbol.asyncIterator](), mic[Symbol.asyncIterator]()];
      const order = [];
      const calls = [0, 1, 2].map((i) => first.next().then(({ done }) => done || order.push(i)));
      await Promise.all([...calls, second.next()]);
      expect(order).toEqual([0, 1, 2]);
      expect([first[Symbol.asyncIterator](), String(first)]).toEqual([
        first,
        '[object AsyncGenerator]',
      ]);
    });

    test('closes the stream on return and throw, and leaves no call waiting', async () => {
      const [paused, other] = [await open(), await open()];
      await paused.pause();
      await paused.flush();
      const chunks = paused[Symbol.asyncIterator]();
      const results = await Promise.all([chunks.next(), chunks.next(), chunks.return()]);
      expect([...results, await chunks.next(), paused.closed]).toEqual([
        DONE,
        DONE,
        DONE,
        DONE,
        true,
      ]);

      await other[Symbol.asyncIterator]().return();
      const thrown = other[Symbol.asyncIterator]();
      expect((await thrown.next()).done).toBe(false);
      await expect(thrown.throw(new Error('enough'))).rejects.toThrow('enough');
      expect([await thrown.next(), other.closed]).toEqual([DONE, true]);
    });

    test('throws a failure once, and is then done', async () => {
      const mic = await open();
      await mic.pause();
      await mic.flush();
      const chunks = mic[Symbol.asyncIterator]();
      const results = Promise.allSettled([chunks.next(), chunks.next()]);
      await rig.daemon.run('pw-cli', 'destroy', String(mic.id));
      expect((await results).map(({ status, value }) => value ?? status)).toEqual([
        'rejected',
        DONE,
      ]);
    });
  },
  releases.slice(-1),
);

describeEachDaemon(
  "a capture's Node stream",
  (rig) => {
    const open = async (options) =>
      openCapture(await connectForTest(rig.daemon), { ...MONITOR, ...options });
    const openWithBacklog = async () => {
      const mic = await open({ chunkFrames: 100 });
      await waitFor('a backlog', () => mic.getTime().queued >= 1000);
      return mic;
    };

    test("calls its listeners in their own async context, and not in another stream's", async () => {
      const [storage, stores] = [new AsyncLocalStorage(), []];
      await storage.run('other', open);
      const readable = (await open()).toNodeStream();
      storage.run('own', () => readable.on('data', () => stores.push(storage.getStore())));
      await waitFor('five chunks', () => stores.length >= 5);
      expect(new Set(stores)).toEqual(new Set(['own']));
    });

    test('fails with what a listener throws, also for a chunk that was waiting', async () => {
      const readable = (await openWithBacklog()).toNodeStream();
      readable.on('data', () => {
        throw new Error('enough');
      });
      expect((await once(readable, 'error'))[0].message).toBe('enough');
    });

    test('loses no byte to a listener that pauses, or to an encoding that is set later', async () => {
      const readable = (await open({ bufferDuration: 20, chunkFrames: 1024 })).toNodeStream();
      const [signal, chunks] = [noise(2 * 48_000), []];
      let sounding = 0;
      readable.on('data', (chunk) => {
        expect([readable.isPaused(), typeof chunk]).toEqual([
          false,
          sounding < 8 ? 'object' : 'string',
        ]);
        const bytes = Buffer.from(chunk, 'hex');
        chunks.push(new Int16Array(Uint8Array.from(bytes).buffer));
        if (bytes.some(Boolean) && ++sounding === 8) readable.setEncoding('hex');
        if (chunks.length % 3 === 0) setImmediate(readable.pause().resume.bind(readable));
      });
      await stockPlay(rig.daemon, signal);
      await waitFor('the end', () => trimSilence(concat(chunks), 2).length >= signal.length);
      expect(firstDifference(trimSilence(concat(chunks), 2), signal)).toBe(-1);
    });

    test('gives no more of a backlog once a listener has destroyed it', async () => {
      const readable = (await openWithBacklog()).toNodeStream();
      let chunks = 0;
      readable.on('data', () => ++chunks === 3 && readable.destroy());
      await once(readable, 'close');
      expect([chunks, readable.readableDidRead]).toEqual([3, true]);
    });

    test('lets promises settle within a backlog', async () => {
      const readable = (await openWithBacklog()).toNodeStream();
      let chunks = 0;
      readable.on('data', () => chunks++);
      await once(readable, 'data');
      expect(chunks).toBeLessThan(10);
    });
  },
  releases.slice(-1),
);

describeEachDaemon(
  "a playback's writes",
  (rig) => {
    test('keep their order, whether they fit at once or wait, and a bad one only rejects', async () => {
      const core = await connectForTest(rig.daemon);
      const stop = collectSamples(await openCapture(core, MONITOR));
      const out = await openPlayback(core, { ...STEREO, bufferDuration: 0.3 });
      const signal = counting(30_000);
      const part = (from, to) => signal.subarray(2 * from, 2 * to);
      const foreign = runInNewContext('Int16Array').from(part(9000, 9001));
      const writes = [
        part(0, 9000),
        new Int16Array(3),
        foreign,
        new Float32Array(2),
        Buffer.from(part(9001, 20_000).slice().buffer),
        part(20_000, 30_000),
      ].map((samples) => out.write(samples).catch(({ code }) => code));
      const [bad, good] = ['ERR_INVALID_ARGUMENT', undefined];
      await out.drain();
      expect(await Promise.all(writes)).toEqual([good, bad, good, bad, good, good]);
      expect(firstDifference(await stop(), signal)).toBe(-1);
      await out.close();
      await expect(out.write(signal)).rejects.toMatchObject({ code: 'ERR_CLOSED' });
    });

    test('wait while the buffer is full, until a flush, a later call or the end', async () => {
      const core = await connectForTest(rig.daemon);
      const stop = collectSamples(await openCapture(core, MONITOR));
      const out = await openPlayback(core, { ...STEREO, bufferDuration: 0.2 });
      const signal = counting(24_000);
      await out.pause();
      const settled = [];
      const write = (samples) => out.write(samples).then(() => settled.push(samples.length / 2));
      const dropped = write(counting(10_000, 5));
      await rig.daemon.dump();
      expect(settled).toEqual([]);
      await Promise.all([out.flush(), dropped]);
      const rest = [write(signal.subarray(0, 2 * 11_000)), write(signal.subarray(2 * 11_000))];
      await Promise.all([out.resume(), ...rest, out.drain()]);
      expect([settled, out.underruns]).toEqual([[10_000, 11_000, 13_000], 0]);
      expect(firstDifference(await stop(), signal)).toBe(-1);
      await out.pause();
      const cut = expect(out.write(signal)).rejects.toMatchObject({ code: 'ERR_CLOSED' });
      await Promise.all([out.close(), cut]);
    });

    test('a drain that nobody awaits is no unhandled rejection when the stream closes', async () => {
      const core = await connectForTest(rig.daemon);
      const [out, midi] = [await openPlayback(core, STEREO), await openMidiOutput(core)];
      const unhandled = [];
      const note = (error) => unhandled.push(error);
      process.on('unhandledRejection', note);
      await out.write(counting(9000));
      await midi.send([0x90, 60, 100], midi.currentTime + 60);
      const drains = [out.drain(), midi.drain()];
      await core.close();
      await rig.daemon.dump();
      process.off('unhandledRejection', note);
      expect(unhandled).toEqual([]);
      for (const drain of drains) await expect(drain).rejects.toThrow();
    });
  },
  releases.slice(-1),
);
