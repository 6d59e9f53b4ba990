import { readFileSync, writeFileSync } from 'node:fs';
import { openCapture, openPlayback } from '@pipewire-ts/stream';
import {
  channelOf,
  daemons,
  firstDifference,
  noise,
  scratchFile,
  stockPlay,
  stockRecord,
  trimSilence,
} from '@pipewire-ts/testing';
import { connectForTest, describeEachDaemon } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { bursts, collect, collectSamples, STEREO } from './helpers.js';

const ENCODINGS = {
  U8: ['unsigned', 8, Uint8Array],
  S8: ['signed', 8, Int8Array],
  S16: ['signed', 16, Int16Array],
  S24: ['signed', 24, Uint8Array],
  S24_32: ['signed', 32, Int32Array],
  S32: ['signed', 32, Int32Array],
  F32: ['float', 32, Float32Array],
  F64: ['float', 64, Float64Array],
  ULAW: ['mu-law', 8],
  ALAW: ['a-law', 8],
};
const FORMATS = Object.entries(ENCODINGS).flatMap(([name, [, bits, Type]]) => [
  name,
  ...(bits > 8 ? [`${name}BE`] : []),
  ...(Type ? [`${name}P`] : []),
]);
const baseOf = (format) => format.replace(/(BE|P)$/, '');
const bytesOf = (view) => Buffer.from(view.buffer, view.byteOffset, view.byteLength);

/** What sox makes of a signal in a format: its bytes, and the signal that they stand for. */
async function encoded(daemon, format, signal) {
  const [encoding, bits] = ENCODINGS[baseOf(format)];
  const [source, raw, back] = ['s16', 'raw', 's16'].map((type) => scratchFile(daemon, type));
  const layout = ['-r', '48000', '-c', '2'];
  const flags = ['-e', encoding, '-b', `${bits}`, format.endsWith('BE') ? '-B' : '-L'];
  writeFileSync(source, signal);
  await daemon.run('sox', '-D', ...layout, source, ...flags, raw);
  await daemon.run('sox', '-D', ...layout, ...flags, raw, back);
  const bytes = readFileSync(raw);
  // sox has no 24 bits in 32.
  for (let at = 0; baseOf(format) === 'S24_32' && at < bytes.length; at += 4) {
    const order = format.endsWith('BE') ? 'BE' : 'LE';
    bytes[`writeInt32${order}`](bytes[`readInt32${order}`](at) >> 8, at);
  }
  return { bytes, meaning: new Int16Array(new Uint8Array(readFileSync(back)).buffer) };
}

function planesOf(format, bytes) {
  const [, bits, Type] = ENCODINGS[baseOf(format)];
  return [0, 1].map(
    (channel) =>
      new Type(
        new Uint8Array(bytes).filter((_, i) => Math.floor(i / (bits / 8)) % 2 === channel).buffer,
      ),
  );
}

describeEachDaemon(
  'every sample format',
  (rig) => {
    // Loud enough not to be rounded to silence in 8 bits.
    const signal = noise(2 * 301).map((sample) => (Math.abs(sample) < 512 ? 999 : sample));
    const openAll = async (open, formats) => {
      const core = await connectForTest(rig.daemon);
      return Promise.all(
        formats.map((format) => open(core, { ...STEREO, format, target: 'speakers' })),
      );
    };

    test('is played as sox reads it', async () => {
      const streams = await openAll(openPlayback, FORMATS);
      const stop = await stockRecord(rig.daemon);
      const meanings = [];
      for (const stream of streams) {
        const { bytes, meaning } = await encoded(rig.daemon, stream.format, signal);
        meanings.push(meaning);
        await stream.write(stream.format.endsWith('P') ? planesOf(stream.format, bytes) : bytes);
        await stream.drain();
      }
      const heard = bursts(await stop());
      expect(FORMATS).toHaveLength(24);
      expect(FORMATS.filter((_, i) => firstDifference(heard[i] ?? [], meanings[i]) >= 0)).toEqual(
        [],
      );
    });

    test('is captured as sox writes it', async () => {
      const streams = await openAll(openCapture, FORMATS);
      const stops = streams.map(collect);
      const cases = [];
      for (const format of FORMATS) cases.push(await encoded(rig.daemon, format, signal));
      await stockPlay(rig.daemon, Int16Array.from(cases.flatMap(({ meaning }) => [...meaning])));
      const wrong = [];
      for (const [i, format] of FORMATS.entries()) {
        const planar = format.endsWith('P');
        const chunks = (await stops[i]()).map(({ samples }) => (planar ? samples : [samples]));
        const expected = planar ? planesOf(format, cases[i].bytes) : [cases[i].bytes];
        const holds = (plane, channel) =>
          Buffer.concat(chunks.map((planes) => bytesOf(planes[channel]))).includes(bytesOf(plane));
        if (!expected.every(holds)) wrong.push(format);
      }
      expect(wrong).toEqual([]);
    });

    test('is refused when it does not exist, with those that do', async () => {
      const core = await connectForTest(rig.daemon);
      for (const format of ['ULAWP', 'S16BEP', 'U16', undefined])
        await expect(openPlayback(core, { ...STEREO, format })).rejects.toThrow(
          /U8, S8, .*ALAW.*F64P/,
        );
      await expect(openCapture(core, { ...STEREO, quality: 16 })).rejects.toThrow(/0 to 15/);
      await expect(openCapture(core, { ...STEREO, dither: 'pink' })).rejects.toThrow(/triangular/);
      const planar = await openPlayback(core, { ...STEREO, format: 'F32P' });
      await expect(planar.write([new Float32Array(2), new Float32Array(3)])).rejects.toThrow(
        /2 Float32Arrays of one length/,
      );
    });
  },
  daemons.slice(-2),
);

describeEachDaemon('channel layouts', (rig) => {
  test('5.1 keeps its centre in stereo', async () => {
    const core = await connectForTest(rig.daemon);
    const out = await openPlayback(core, { ...STEREO, channels: 6, target: 'speakers' });
    const stop = await stockRecord(rig.daemon);
    const centre = noise(1001).map((sample) => sample | 64);
    await out.write(
      Int16Array.from({ length: 6 * 1001 }, (_, i) => (i % 6 === 2 ? centre[(i - 2) / 6] : 0)),
    );
    await out.drain();
    const heard = trimSilence(await stop(), 2);
    const left = channelOf(heard, 0, 2);
    expect(firstDifference(left, channelOf(heard, 1, 2))).toBe(-1);
    expect(left).toHaveLength(1001);
    expect(left.every((sample, i) => Math.abs(sample - centre[i] * Math.SQRT1_2) < 0.51)).toBe(
      true,
    );
  });

  test('channels are matched by position, not by order', async () => {
    const core = await connectForTest(rig.daemon);
    const options = { ...STEREO, positions: ['FR', 'FL'], target: 'speakers' };
    const stop = collectSamples(await openCapture(core, options));
    const samples = noise(2 * 1001);
    await stockPlay(rig.daemon, samples);
    expect(
      firstDifference(
        await stop(),
        samples.map((_, i) => samples[i ^ 1]),
      ),
    ).toBe(-1);
  });

  test('64 channels cross a stock sink', async () => {
    const positions = Array.from({ length: 64 }, (_, i) => `AUX${i}`);
    await rig.daemon.addSink('wide', positions);
    const core = await connectForTest(rig.daemon);
    const options = { ...STEREO, channels: 64, target: 'wide' };
    const out = await openPlayback(core, options);
    const mic = await openCapture(core, options);
    await rig.daemon.waitForLinks('wide', 128);
    const stop = collectSamples(mic);
    const samples = noise(64 * 3001);
    await out.write(samples);
    await out.drain();
    expect(firstDifference(await stop(), samples)).toBe(-1);
  });
});
