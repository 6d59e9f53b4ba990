import { once } from 'node:events';
import { createReadStream, createWriteStream, readFileSync, writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { openCapture, openPlayback } from '@pipewire-ts/stream';
import {
  firstDifference,
  noise,
  releases,
  scratchFile,
  stockPlay,
  stockRecord,
  trimSilence,
  waitFor,
} from '@pipewire-ts/testing';
import { connectForTest, daemonForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { concat, STEREO } from './helpers.js';

const SENDERS = {
  Node: (source, out) => pipeline(source, out.toNodeStream()),
  direct: (source, out) => pipeline(source, out),
  iterated: (source, out) => pipeline(source[Symbol.asyncIterator](), out),
  Web: (source, out) => ReadableStream.from(source).pipeTo(out.toWebStream()),
};
const RECEIVERS = {
  async Node(mic, file) {
    await pipeline(mic.toNodeStream(), createWriteStream(file));
    return readFileSync(file);
  },
  Web: async (mic) => new Response(mic.toWebStream()).arrayBuffer(),
};

describeEachDaemon('audio as a stream of bytes', (rig) => {
  const samples = noise(2 * 20_001);
  const open = async (opener) =>
    opener(await connectForTest(rig.daemon), { ...STEREO, target: 'speakers' });

  test.each(Object.keys(SENDERS))('%s: a file plays in chunks that split frames', async (kind) => {
    const file = scratchFile(rig.daemon, 's16');
    writeFileSync(file, samples);
    const out = await open(openPlayback);
    // The file is read on an ordinary thread, which the graph does not wait for.
    await out.pause();
    const stop = await stockRecord(rig.daemon);
    const playing = SENDERS[kind](createReadStream(file, { highWaterMark: 1001 }), out);
    await waitFor('the file', () => out.getTime().queued === 20_001);
    await Promise.all([out.resume(), playing]);
    expect([firstDifference(trimSilence(await stop(), 2), samples), out.closed]).toEqual([
      -1,
      true,
    ]);
  });

  test.each(['Node', 'Web'])('a recording comes out of a %s stream', async (kind) => {
    const mic = await open(openCapture);
    const reading = RECEIVERS[kind](mic, scratchFile(rig.daemon, 's16'));
    await stockPlay(rig.daemon, samples);
    await mic.close();
    const heard = new Int16Array(new Uint8Array(await reading).buffer);
    expect(firstDifference(trimSilence(heard, 2), samples)).toBe(-1);
  });
});

describeEachDaemon(
  'a stream of bytes',
  (rig) => {
    test.each(Object.keys(SENDERS))(
      '%s: holds an endless source back, and fails with the daemon',
      async (kind) => {
        const daemon = await daemonForTest(rig.daemon.release);
        const out = await openPlayback(await connectForTest(daemon), STEREO);
        await out.pause();
        let chunks = 0;
        const source = Readable.from(
          (function* () {
            for (; ; chunks++) yield Buffer.alloc(4800);
          })(),
        );
        const playing = SENDERS[kind](source, out);
        playing.catch(() => {});
        await waitFor('the buffer to fill', () => out.getTime().queued >= 24_000);
        await daemon.dump();
        expect(chunks).toBeLessThan(20 + 40);
        await daemon.pipewire.stop();
        await expect(playing).rejects.toMatchObject({ code: 'ERR_DISCONNECTED' });
      },
    );

    test.each(Object.keys(SENDERS))(
      '%s: plays all whole frames of a cut-off source, and then says so',
      async (kind) => {
        const out = await openPlayback(await connectForTest(rig.daemon), STEREO);
        const stop = await stockRecord(rig.daemon);
        const bytes = concat([new Uint8Array(noise(200).buffer), Uint8Array.of(1, 2, 3)]);
        await expect(SENDERS[kind](Readable.from([bytes]), out)).rejects.toThrow(
          /3 bytes into a frame of 4/,
        );
        expect(firstDifference(trimSilence(await stop(), 2), noise(200))).toBe(-1);
      },
    );

    test('pipe() plays to the end and closes the playback', async () => {
      const out = await openPlayback(await connectForTest(rig.daemon), STEREO);
      const stop = await stockRecord(rig.daemon);
      Readable.from([new Uint8Array(noise(200).buffer)]).pipe(out);
      await once(out, 'close');
      expect(firstDifference(trimSilence(await stop(), 2), noise(200))).toBe(-1);
    });

    test.each([
      ['a Readable', Readable.from],
      ['an iterable', (chunks) => chunks],
    ])('write() goes on after %s that was piped in without ending', async (_, toSource) => {
      const out = await openPlayback(await connectForTest(rig.daemon), STEREO);
      await out.pause();
      const stop = await stockRecord(rig.daemon);
      const samples = noise(400);
      await pipeline(toSource([new Uint8Array(samples.buffer, 0, 400)]), out, { end: false });
      await out.write(samples.subarray(200)).then(() => out.resume());
      await out.drain();
      expect(firstDifference(trimSilence(await stop(), 2), samples)).toBe(-1);
    });

    test.each(['Node', 'direct', 'iterated'])(
      '%s: a failing source closes the playback',
      async (kind) => {
        const out = await openPlayback(await connectForTest(rig.daemon), STEREO);
        const missing = createReadStream(scratchFile(rig.daemon, 'missing'));
        await expect(SENDERS[kind](missing, out)).rejects.toMatchObject({ code: 'ENOENT' });
        expect(out.closed).toBe(true);
      },
    );

    test.each(['direct', 'iterated'])('%s: a closed playback fails the pipeline', async (kind) => {
      const core = await connectForTest(rig.daemon);
      const [before, during] = await Promise.all([0, 1].map(() => openPlayback(core, STEREO)));
      const source = () => Readable.from([Buffer.alloc(4 * 48_000), Buffer.alloc(4)]);
      await Promise.all([before.close(), during.pause()]);
      await expect(SENDERS[kind](source(), before)).rejects.toThrow(/close/i);
      const failing = expect(SENDERS[kind](source(), during)).rejects.toThrow(/close/i);
      await waitFor('the buffer to fill', () => during.getTime().queued > 0);
      await Promise.all([during.close(), failing]);
    });

    test('ending the reader closes a capture that has nothing to give', async () => {
      const core = await connectForTest(rig.daemon);
      const [first, second] = await Promise.all(
        [0, 1].map(() => openCapture(core, { ...STEREO, autoconnect: false })),
      );
      first.toNodeStream().resume().destroy();
      const reader = second.toWebStream().getReader();
      await Promise.all([reader.read(), reader.cancel()]);
      expect([first.closed, second.closed]).toEqual([true, true]);
    });
  },
  releases.slice(-1),
);
