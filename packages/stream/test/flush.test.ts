import { once } from 'node:events';
import { PassThrough, Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setImmediate as turn } from 'node:timers/promises';
import { openCapture, openPlayback } from '@pipewire-ts/stream';
import {
  firstDifference,
  noise,
  releases,
  stockRecord,
  trimSilence,
  waitFor,
} from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { bursts, concat, STEREO, untilPlayed } from './helpers.js';

const bytesOf = (samples) => Buffer.from(samples.buffer, samples.byteOffset, samples.byteLength);
const split = (bytes, size) =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
    bytes.subarray(i * size, (i + 1) * size),
  );

// Five seconds that end, as their chunks do, in the middle of a sample.
const OLD = noise(2 * 240_000);
const OLD_CHUNKS = split(bytesOf(OLD).subarray(0, -1), 4701);
const NEW = noise(2 * 3001, 2);
const KEEP_OPEN = { preventClose: true, preventAbort: true };
const ignore = () => {};
const written = (stream, chunk) => new Promise((resolve) => stream.write(chunk, resolve));

/** Each sends the old chunks, and gives a function that sends the new bytes by the same route. */
const OWN_WRITES = {
  'a Node stream'(out) {
    const stream = out.toNodeStream();
    for (const chunk of OLD_CHUNKS) stream.write(chunk);
    return (bytes) => written(stream, bytes);
  },
  'a corked Node stream'(out) {
    const stream = out.toNodeStream();
    OLD_CHUNKS.forEach((chunk, i) => (i === 8 && stream.cork(), stream.write(chunk)));
    return (bytes) => Promise.all([written(stream, bytes), stream.uncork()]);
  },
  'a Node stream of text'(out) {
    const stream = out.toNodeStream().setDefaultEncoding('base64');
    for (const chunk of OLD_CHUNKS) stream.write(chunk.toString('hex'), 'hex');
    return (bytes) => written(stream, bytes.toString('base64'));
  },
  'a Web stream'(out) {
    const writer = out.toWebStream().getWriter();
    for (const chunk of OLD_CHUNKS) void writer.write(chunk);
    return (bytes) => writer.write(bytes);
  },
};
const PIPED = {
  'a pipeline into a Web stream'(out) {
    const piping = pipeline(Readable.from(OLD_CHUNKS), out.toWebStream(), { end: false });
    return (bytes) => piping.then(() => out.write(bytes));
  },
  'a Web stream, before a pipeTo that has yet to begin'(out) {
    const stream = out.toWebStream();
    const writer = stream.getWriter();
    for (const chunk of OLD_CHUNKS) writer.write(chunk).catch(ignore);
    writer.releaseLock();
    let queue;
    const source = new ReadableStream({ start: (controller) => void (queue = controller) });
    const piping = source.pipeTo(stream, KEEP_OPEN);
    return (bytes) => (queue.enqueue(bytes), queue.close(), piping);
  },
  'an iterable into a Node stream, before own writes'(out) {
    const stream = out.toNodeStream();
    const piping = pipeline(OLD_CHUNKS, stream, { end: false });
    return (bytes) => piping.then(() => written(stream, bytes));
  },
  'pipeTo from a queue'(out) {
    const stream = out.toWebStream();
    const piping = ReadableStream.from(OLD_CHUNKS).pipeTo(stream, KEEP_OPEN);
    return (bytes) => piping.then(() => ReadableStream.from([bytes]).pipeTo(stream, KEEP_OPEN));
  },
  'pipeTo that is aborted afterwards'(out) {
    const [stream, stopper] = [out.toWebStream(), new AbortController()];
    const source = new ReadableStream({
      start: (queue) => OLD_CHUNKS.map((c) => queue.enqueue(c)),
    });
    const piping = source.pipeTo(stream, { ...KEEP_OPEN, signal: stopper.signal }).catch(ignore);
    return async (bytes) => {
      stopper.abort();
      await piping;
      await ReadableStream.from([bytes]).pipeTo(stream, KEEP_OPEN);
    };
  },
};
const DESTINATIONS = { 'a Node stream': (out) => out.toNodeStream(), 'the playback': (out) => out };
for (const [name, destinationOf] of Object.entries(DESTINATIONS)) {
  const then = (destination) => (bytes) =>
    pipeline(Readable.from([bytes]), destination, { end: false });
  const holding = () => {
    const source = new Readable({ read: ignore });
    for (const chunk of OLD_CHUNKS) source.push(chunk);
    return source;
  };
  OWN_WRITES[`a PassThrough into ${name}`] = (out) => {
    const source = new PassThrough();
    source.pipe(destinationOf(out));
    for (const chunk of OLD_CHUNKS) source.write(chunk);
    return (bytes) => written(source, bytes).then(turn);
  };
  for (const [kind, prepare] of Object.entries({
    'that is corked': (source) => source.cork(),
    "with a 'drain' listener": (source) => source.on('drain', ignore),
    'that holds five minutes': (source) => {
      for (let i = 0; i < 60; i++) source.write(bytesOf(OLD));
    },
  })) {
    OWN_WRITES[`a PassThrough ${kind}, into ${name}`] = (out) => {
      const source = new PassThrough();
      source.pipe(destinationOf(out));
      source.write(OLD_CHUNKS[0]);
      prepare(source);
      for (const chunk of OLD_CHUNKS.slice(1)) source.write(chunk);
      return (bytes) => Promise.all([written(source, bytes), source.uncork()]).then(turn);
    };
  }
  OWN_WRITES[`a PassThrough whose source is destroyed, into ${name}`] = (out) => {
    const [feeder, source] = [holding(), new PassThrough()];
    source.pipe(destinationOf(out));
    feeder.pipe(source);
    const next = (bytes) => written(source, bytes).then(turn);
    return Object.assign(next, { before: () => feeder.destroy() });
  };
  PIPED[`a PassThrough with one iterable after another, into ${name}`] = (out) => {
    const source = new PassThrough();
    const piping = pipeline(OLD_CHUNKS, source, { end: false });
    source.pipe(destinationOf(out));
    return (bytes) => piping.then(() => pipeline([bytes], source, { end: false })).then(turn);
  };
  PIPED[`a Readable into ${name}, whose successor is piped in already`] = (out) => {
    const [source, successor] = [new Readable({ read: ignore }), new Readable({ read: ignore })];
    source.push(OLD_CHUNKS[0]);
    const destination = destinationOf(out);
    source.pipe(destination);
    const before = () => (source.unpipe(), successor.pipe(destination));
    return Object.assign((bytes) => (successor.push(bytes), turn()), { before });
  };
  PIPED[`a Readable into ${name} that stalls, before an iterable`] = (out) => {
    const destination = destinationOf(out);
    holding().pipe(destination);
    return (bytes) => pipeline([bytes], destination, { end: false });
  };
  PIPED[`a PassThrough with one source after another, into ${name}`] = (out) => {
    const source = new PassThrough();
    source.pipe(destinationOf(out));
    holding().pipe(source);
    return (bytes) => then(source)(bytes).then(turn);
  };
  for (const [kind, sourceOf] of [
    ['a Readable', Readable.from],
    ['an iterable', (chunks) => chunks],
  ]) {
    PIPED[`${kind} into ${name}`] = (out) => {
      const destination = destinationOf(out);
      const piping = pipeline(sourceOf(OLD_CHUNKS), destination, { end: false });
      return (bytes) => piping.then(() => then(destination)(bytes));
    };
  }
  for (const cut of ['unpipe', 'destroy']) {
    OWN_WRITES[`a Readable into ${name}, after its ${cut}()`] = (out) => {
      const [source, destination] = [holding(), destinationOf(out)];
      source.pipe(destination);
      return Object.assign(then(destination), { before: () => source[cut]() });
    };
  }
}

describeEachDaemon(
  "a playback's flush",
  (rig) => {
    const open = async (options) =>
      openPlayback(await connectForTest(rig.daemon), { ...STEREO, ...options });

    /** What is heard after flushing a paused playback that `send` has filled. */
    async function heardAfter(send, flushAndGoOn) {
      const out = await open();
      await out.pause();
      const stop = await stockRecord(rig.daemon);
      const next = send(out);
      await waitFor('the old audio', () => out.getTime().queued > 0);
      next?.before?.();
      await flushAndGoOn(out, next);
      await Promise.all([out.resume(), out.drain()]);
      return trimSilence(await stop(), 2);
    }

    test.each(Object.keys(OWN_WRITES))('empties %s, and need not be awaited', async (route) => {
      const heard = await heardAfter(OWN_WRITES[route], (out, next) =>
        Promise.all([out.flush(), out.resume(), next(bytesOf(NEW))]),
      );
      expect(firstDifference(heard, NEW)).toBe(-1);
    });

    test('takes what it drops off queueEndTime', async () => {
      const out = await open();
      await Promise.all([out.write(NEW), out.drain()]);
      await out.pause();
      await out.write(NEW);
      expect(out.queueEndTime).toBe(6002 / 48_000);
      await out.flush();
      expect(out.queueEndTime).toBe(3001 / 48_000);
    });

    test.each(Object.keys(PIPED))('empties %s', async (route) => {
      const heard = await heardAfter(PIPED[route], async (out, next) => {
        await out.flush();
        await Promise.all([out.resume(), next(bytesOf(NEW))]);
      });
      expect(firstDifference(heard, NEW)).toBe(-1);
    });

    test.each([
      ['a Readable', (source, out) => source.pipe(out)],
      ['a fed PassThrough', (source, out) => source.pipe(new PassThrough()).pipe(out)],
      ['an iterable', (source, out) => pipeline(source.iterator(), out.toNodeStream())],
      ['pipeTo', (source, out) => ReadableStream.from(source).pipeTo(out.toWebStream())],
    ])('keeps the frames of %s that goes on', async (_, connect) => {
      const source = new Readable({ read: ignore });
      const send = (out) => {
        for (const chunk of OLD_CHUNKS) source.push(chunk);
        Promise.resolve(connect(source, out)).catch(ignore);
      };
      const heard = await heardAfter(send, async (out) => {
        await out.flush();
        await out.flush();
        source.push(Buffer.concat([bytesOf(OLD).subarray(-1), bytesOf(NEW)]));
        await turn();
      });
      expect(firstDifference(heard, NEW)).toBe(-1);
    });

    test('plays nothing of a chunk that a Node stream has refused', async () => {
      const out = await open();
      const [stream, stop] = [out.toNodeStream(), await stockRecord(rig.daemon)];
      expect(() => stream.write(OLD_CHUNKS[0], 'utf9')).toThrow('Unknown encoding');
      await written(stream, bytesOf(NEW));
      await out.drain();
      expect(firstDifference(trimSilence(await stop(), 2), NEW)).toBe(-1);
    });

    test('returns from a source that never waits and never ends', async () => {
      const out = await open({ rate: 8000 });
      let seconds = 0;
      new Readable({
        read() {
          this.push(Buffer.alloc(32_000, ++seconds));
        },
      }).pipe(out.toNodeStream().on('error', ignore));
      await untilPlayed(out, 1);
      await out.flush();
      await waitFor('the source to go on', () => out.getTime().queued > 0);
      expect(seconds).toBeLessThan(250);
    });

    test.each([
      [
        'Node',
        (out) => {
          const stream = out.toNodeStream();
          for (const chunk of OLD_CHUNKS.slice(0, -1)) stream.write(chunk);
          return once(stream.end(OLD_CHUNKS.at(-1)), 'finish');
        },
      ],
      [
        'Web',
        (out) => {
          const writer = out.toWebStream().getWriter();
          return Promise.all([...OLD_CHUNKS.map((chunk) => writer.write(chunk)), writer.close()]);
        },
      ],
    ])('silences a %s stream that has been ended, which then finishes', async (_, send) => {
      const out = await open();
      const stop = await stockRecord(rig.daemon);
      const finished = send(out);
      await untilPlayed(out, 4096);
      const flushing = out.flush();
      const { position } = out.getTime();
      await Promise.all([flushing, finished]);
      const [heard, ...rest] = bursts(await stop());
      expect(heard.length / 2 - position).toBeLessThanOrEqual(2048);
      expect([firstDifference(heard, OLD), rest, out.closed]).toEqual([heard.length, [], true]);
    });

    test.each([
      ['while it plays', 80_000, (out) => untilPlayed(out, 800).then(() => out.pause())],
      ['after an underrun', 800, (out) => once(out, 'underrun')],
    ])("clears the resampler's history %s", async (_, frames, interrupt) => {
      const out = await open({ rate: 8000, bufferDuration: 20 });
      await Promise.all([interrupt(out), out.write(new Int16Array(2 * frames).fill(20_000))]);
      await out.flush();
      const stop = await stockRecord(rig.daemon);
      await Promise.all([out.write(new Int16Array(1600)), out.resume(), out.drain()]);
      expect((await stop()).findIndex(Boolean)).toBe(-1);
    });
  },
  releases.slice(-1),
);

/** Each lets a stream read ahead, and gives a function that reads its next chunk. */
const READERS = {
  async 'a Node stream'(mic) {
    const stream = mic.toNodeStream();
    await once(stream, 'readable');
    return async () => (await stream.iterator().next()).value;
  },
  async 'a paused Node stream, unseen by its listener'(mic) {
    const [stream, chunks] = [mic.toNodeStream(), []];
    stream.on('data', (chunk) => chunks.push(chunk));
    await turn();
    stream.pause();
    await waitFor('a chunk to wait', () => stream.readableLength > 0);
    chunks.length = 0;
    return () => (stream.resume(), waitFor('a chunk', () => chunks[0]));
  },
  async 'a Web stream whose reader has let go'(mic) {
    const stream = await abandoned(mic);
    return async () => (await stream.getReader().read()).value;
  },
  async 'a Web stream with a new reader'(mic) {
    const reader = (await abandoned(mic)).getReader();
    return async () => (await reader.read()).value;
  },
};

async function abandoned(mic) {
  await mic.pause();
  await mic.flush();
  const stream = mic.toWebStream();
  const reader = stream.getReader();
  reader.read().catch(ignore);
  await turn();
  reader.releaseLock();
  await mic.resume();
  await waitFor('audio to pile up', () => mic.getTime().queued > 8192);
  return stream;
}

describeEachDaemon(
  "a capture's flush",
  (rig) => {
    /** A capture of a constant, and a function that stops that and flushes the capture. */
    async function hearing(options) {
      const core = await connectForTest(rig.daemon);
      const out = await openPlayback(core, { ...STEREO, bufferDuration: 20 });
      await out.write(new Int16Array(2 * 900_000).fill(20_000));
      await untilPlayed(out, 4096);
      const mic = await openCapture(core, { ...STEREO, monitor: true, ...options });
      const silence = async () => {
        await mic.pause();
        await out.close();
        await (
          await stockRecord(rig.daemon)
        )();
        await mic.flush();
        await mic.resume();
      };
      return [mic, silence];
    }

    test.each(Object.keys(READERS))('empties %s', async (kind) => {
      const [mic, silence] = await hearing();
      await waitFor('the constant', () => mic.getTime().queued > 8192);
      const next = await READERS[kind](mic);
      await silence();
      const chunk = await next();
      expect([chunk.length > 0, chunk.findIndex(Boolean)]).toEqual([true, -1]);
    });

    test("drops the start of a chunk, and the resampler's history", async () => {
      const [mic, silence] = await hearing({ rate: 16000, chunkFrames: 1001 });
      const chunks = mic[Symbol.asyncIterator]();
      await waitFor('several chunks', () => mic.getTime().queued > 4000);
      expect((await chunks.next()).value.samples.at(-1)).toBe(20_000);
      await silence();
      const heard = [(await chunks.next()).value.samples, (await chunks.next()).value.samples];
      expect(concat(heard).findIndex(Boolean)).toBe(-1);
    });
  },
  releases.slice(-1),
);
