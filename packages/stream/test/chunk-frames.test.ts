import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { openCapture, openPlayback } from '@pipewire-ts/stream';
import {
  blockThread,
  firstDifference,
  noise,
  releases,
  stockPlay,
  trimSilence,
  waitFor,
} from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { collect, concat, STEREO } from './helpers.js';

const distinct = (values) => [...new Set(values)];

describeEachDaemon(
  'chunkFrames',
  (rig) => {
    const open = async (options) =>
      openCapture(await connectForTest(rig.daemon), { ...STEREO, monitor: true, ...options });

    test.each([
      ['the iterator', (mic) => mic, ({ samples }) => new Uint8Array(samples.buffer)],
      ['a Node stream', (mic) => mic.toNodeStream(), (bytes) => bytes],
      ['a Web stream', (mic) => mic.toWebStream(), (bytes) => bytes],
    ])('%s gives a reader that lags all that pw-play plays', async (_, sourceOf, bytesOf) => {
      const mic = await open({ chunkFrames: 481, bufferDuration: 10 });
      const [signal, chunks] = [noise(2 * 20_001), []];
      const playing = stockPlay(rig.daemon, signal).then(() => mic.close());
      for await (const chunk of sourceOf(mic))
        if (chunks.push(bytesOf(chunk)) % 16 === 0) await sleep(100);
      await playing;
      expect(distinct(chunks.map(({ length }) => length))).toEqual([4 * 481]);
      const heard = new Int16Array(concat(chunks, Uint8Array).buffer);
      expect(firstDifference(trimSilence(heard, 2), signal)).toBe(-1);
    });

    test('planes keep their size through resampling, a pause and a blocked thread', async () => {
      const mic = await open({ rate: 16000, format: 'F32P', chunkFrames: 512 });
      const stop = collect(mic);
      const more = (count = stop.items.length + 3) =>
        waitFor('more chunks', () => stop.items.length >= count);
      await more();
      await mic.pause();
      await rig.daemon.dump();
      expect(mic.getTime().queued).toBeLessThan(512);
      await mic.resume();
      blockThread(300);
      await more();
      const sizes = (await stop()).map(({ frames, samples: [left, right], lostFrames }) =>
        String([frames, left.length, right.length, lostFrames]),
      );
      expect(distinct(sizes)).toEqual(['512,512,512,0']);
    });

    test('no chunk spans an overrun, and lostFrames counts all that is missing', async () => {
      const core = await connectForTest(rig.daemon);
      const options = { rate: 48000, channels: 2, format: 'F32', target: 'speakers' };
      const out = await openPlayback(core, { ...options, bufferDuration: 20 });
      await out.write(Float32Array.from({ length: 1_920_000 }, (_, i) => (i >> 1) / 2 ** 20));
      const mic = await openCapture(core, { ...options, bufferDuration: 0.4, chunkFrames: 5003 });
      await once(mic, 'overrun');
      const chunks = [];
      for await (const chunk of mic) if (chunks.push(chunk) === 6) break;
      // The first cycle of a new link may be silent.
      let next = chunks[0].samples.at(-1) * 2 ** 20 + 1;
      for (const { samples, lostFrames } of chunks.slice(1)) {
        const first = next + lostFrames;
        const expected = Array.from({ length: 2 * 5003 }, (_, i) => (first + (i >> 1)) / 2 ** 20);
        expect(firstDifference(samples, expected)).toBe(-1);
        next = first + 5003;
      }
      const losses = chunks.map(({ lostFrames }) => lostFrames).filter(Boolean);
      expect(losses).toEqual([mic.lostFrames]);
    });

    test.each([{}, { targetFill: 0.1 }])(
      'the first read ends a gap, with the options %j',
      async (options) => {
        const mic = await open({ bufferDuration: 0.4, chunkFrames: 100, ...options });
        await once(mic, 'overrun');
        const full = mic.getTime().queued;
        await mic[Symbol.asyncIterator]().next();
        await waitFor('new audio', () => mic.getTime().queued > full);
      },
    );

    test.each(['S16', 'U8', 'ULAW', 'ALAW'])(
      'pads the last %s chunk with silence',
      async (format) => {
        const mic = await open({ format, chunkFrames: 480_000 });
        await waitFor('some audio', () => mic.getTime().queued > 0);
        const [chunk, ...rest] = await collect(mic)();
        // The chunk begins with the silence that the converter made.
        expect([chunk.samples.length, distinct(chunk.samples).length, rest]).toEqual([
          960_000,
          1,
          [],
        ]);
      },
    );

    test.each([
      ...[0, -1, 1.5, NaN, '512', null, 1_440_001].map((chunkFrames) => [
        { chunkFrames },
        'chunkFrames must be an integer from 1 to 1440000',
      ]),
      [{ chunkFrames: 512, chunkDuration: 0.1 }, 'chunkDuration must be left out when chunkFrames'],
      [{ chunkFrames: 24_001, bufferDuration: 1 }, '24000, which is half of bufferDuration'],
    ])('refuses %o', async (options, message) => {
      await expect(open(options)).rejects.toThrow(message);
    });
  },
  releases.slice(-1),
);
