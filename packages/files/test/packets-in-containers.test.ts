// MPEG audio, ALAC and AAC inside WAV, W64 and CAF.
import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import {
  convert,
  expectSamples,
  latin1,
  patch,
  sndfileSamples,
  sweepWav,
  u32,
} from './containers.js';
import { expectToSurviveMutations } from './mutations.js';
import {
  decode,
  expectExactSeeks,
  ffmpegSamples,
  fileOf,
  largestError,
  streamOf,
} from './tools.js';

const FRAMES = 50_001;
let wav, samples;
beforeAll(async () => {
  wav = await sweepWav({ frames: FRAMES, rate: 48_000 });
  samples = await sndfileSamples(wav);
});

test.each([
  ['wav', 'libmp3lame', 'mp3'],
  ['wav', 'mp2', 'mp2'],
  ['w64', 'libmp3lame', 'mp3'],
  ['caf', 'libmp3lame', 'mp3'],
])('%s with %s decodes as with ffmpeg', async (container, encoder, codec) => {
  const file = await convert(wav, `ffmpeg ${container} -c ${encoder}`);
  const expected = await ffmpegSamples(file, `-c ${codec}float`);
  for (const source of [file, streamOf(readFileSync(file))]) {
    const read = await decode(source);
    expect([read.file, read.warnings]).toMatchObject([{ container, codec }, []]);
    expect(largestError(read.samples, expected)).toBeLessThan(1e-4);
  }
  await expectExactSeeks(file, 1e-6);
});

describe('ALAC in CAF', () => {
  // With 20 bits, libsndfile writes stereo noise wrongly, and cannot read it back.
  test.each([16, 24, 32])('of %i bits from libsndfile keeps every sample', async (bits) => {
    const file = await convert(wav, `sndfile caf -alac${bits}`);
    expect((await expectSamples(file, samples)).file.codec).toBe('alac');
    await expectExactSeeks(file);
  });

  test('with its table after its packets is read from a stream too', async () => {
    const bytes = readFileSync(await convert(wav, 'ffmpeg caf -c alac'));
    expect(bytes.indexOf('pakt')).toBeGreaterThan(bytes.indexOf('data'));
    const read = await decode(streamOf(bytes));
    expect([largestError(read.samples, samples), read.warnings]).toEqual([0, []]);
    await expectExactSeeks(bytes);
    await expect(decode(bytes.subarray(0, -999))).rejects.toThrow('lacks the pakt chunk');
  });

  test('has silence for a bad packet, and gives what it has if it is cut short', async () => {
    const bytes = readFileSync(await convert(wav, 'sndfile caf -alac16'));
    const read = await decode(patch(bytes, 'data', 16, '\xff\xff').subarray(0, -99));
    expect(read.warnings.map((text) => text.split(':')[0])).toEqual([
      'ERR_FILE_DAMAGED',
      'ERR_FILE_CUT_SHORT',
    ]);
    expect(largestError(read.samples, samples.slice(0, 2 * 12 * 4096).fill(0, 0, 2 * 4096))).toBe(
      0,
    );
  });

  test('gives samples or one of our errors after any change', async () => {
    const bytes = readFileSync(await convert(wav, 'sndfile caf -alac16')).subarray(0, 9000);
    await expectToSurviveMutations(bytes, 100);
  });
});

/** No tool of the rig writes AAC in CAF, so this moves the packets of an ADTS stream into one. */
function cafOf(adts, priming) {
  const packets = [];
  for (let at = 0, size; at < adts.length; at += size) {
    size = (adts.readUInt32BE(at + 3) >> 13) & 0x1fff;
    packets.push(adts.toString('latin1', at + 7, at + size));
  }
  const chunk = (name, content) => name + u32(0, content.length) + content;
  const sizes = packets.map(({ length }) =>
    String.fromCharCode(0x80 | (length >> 7), length & 0x7f),
  );
  const remainder = 1024 * packets.length - priming - FRAMES;
  const cookie = `\x03\x80\x80\x80\x1c\0\0\0\x04\x80\x80\x80\x14\x40\x14${'\0'.repeat(11)}\x05\x80\x80\x80\x02\x11\x90`;
  return latin1(
    'caff\0\x01\0\0' +
      chunk('desc', `${u32(0x40e77000, 0)}aac ${u32(0, 0, 1024, 2, 0)}`) +
      chunk('pakt', u32(0, packets.length, 0, FRAMES, priming, remainder) + sizes.join('')) +
      chunk('data', u32(0) + packets.join('')) +
      chunk('kuki', cookie),
  );
}

test('AAC in CAF decodes as with ffmpeg, without priming and padding', async () => {
  const adts = await convert(wav, 'ffmpeg aac -aac_pns 0');
  const caf = cafOf(readFileSync(adts), 1024);
  const expected = await ffmpegSamples(adts);
  expect(largestError(await ffmpegSamples(fileOf(caf, 'caf')), expected)).toBe(0);
  await expectSamples(caf, expected.subarray(2 * 1024, 2 * (1024 + FRAMES)), 1e-5);
  await expectExactSeeks(caf, 1e-6);
  await expect(decode(patch(caf, 'kuki', 43, '\xf9\x46'))).rejects.toThrow('holds xHE-AAC');
});
