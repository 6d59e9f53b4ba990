import { readFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { noise } from '@pipewire-ts/testing';
import { beforeAll, describe, expect, test } from 'vitest';
import { readAudio } from '../dist/index.js';
import { expectToSurviveMutations } from './mutations.js';
import {
  decode,
  expectExactSeeks,
  ffmpeg,
  ffmpegSamples,
  fileOf,
  largestError,
  noiseWav,
  run,
  scratch,
  streamOf,
} from './tools.js';

const FRAMES = 100_011;
/** Noise that the decoder makes up differs after a seek. */
const AAC = '-c:a aac -aac_pns 0 -aac_coder fast';
const FRAGMENTED = '-movflags empty_moov -frag_duration 200000';
const VIDEO = '-f lavfi -i testsrc=s=32x32:d=2 -c:v mpeg4';

const make = async (...args) => readFileSync(await ffmpeg(...args));

function edited(bytes, text, replacement) {
  const copy = Buffer.from(bytes);
  copy.write(replacement, copy.lastIndexOf(text, undefined, 'latin1'), 'latin1');
  return copy;
}

function box(type, ...parts) {
  const bytes = Buffer.concat([`size${type}`, ...parts].map((part) => Buffer.from(part, 'latin1')));
  bytes.writeUInt32BE(bytes.length);
  return bytes;
}

let wav, m4a, fast, fragmented, plain;
beforeAll(async () => {
  wav = await noiseWav({ frames: FRAMES });
  const file = await ffmpeg(wav, 'm4a', AAC);
  m4a = readFileSync(file);
  fast = await make(file, 'm4a', '-c copy -movflags faststart');
  fragmented = await make(file, 'mp4', `-c copy ${FRAGMENTED}`);
  plain = (await decode(m4a)).samples;
});

describe('MP4', () => {
  test.each([
    ['m4a', AAC, 'aac', 1e-5],
    ['m4b', `${AAC} -movflags faststart`, 'aac', 1e-5],
    ['mov', `${VIDEO} ${AAC}`, 'aac', 1e-5],
    ['m4a', '-c:a alac', 'alac', 0],
    ['mov', '-c:a alac', 'alac', 0],
    ['mp4', '-c:a flac', 'flac', 0],
    ['mp4', '-c:a libopus', 'opus', 2e-3],
    ['mp4', '-c:a libmp3lame', 'mp3', 1e-4],
    ['mov', `${VIDEO} -c:a pcm_s16le`, 'pcm', 0],
    ['mov', '-c:a pcm_s24le', 'pcm', 0],
    ['mov', '-c:a pcm_f32be', 'pcm', 0],
    ['mp4', '-c:a pcm_s16be', 'pcm', 0],
  ])(
    '%s %s decodes as with ffmpeg, has the exact length, and seeks',
    async (extension, options, codec, tolerance) => {
      const path = await ffmpeg(wav, extension, options);
      // ffmpeg keeps the padding at the end.
      const expected = (await ffmpegSamples(path)).subarray(0, 2 * FRAMES);
      for (const source of [path, streamOf(readFileSync(path))]) {
        const { samples, file, warnings, duration } = await decode(source);
        expect([file.container, file.codec, warnings, duration]).toEqual([
          'mp4',
          codec,
          [],
          FRAMES / 48_000,
        ]);
        expect(largestError(samples, expected)).toBeLessThanOrEqual(tolerance);
      }
      await expectExactSeeks(path, tolerance / 100);
    },
  );

  test.each([
    `${AAC} ${FRAGMENTED}`,
    `${VIDEO} ${AAC} -frag_duration 300000 -use_editlist 0`,
    `${VIDEO} -c:a alac -movflags empty_moov+omit_tfhd_offset -frag_duration 300000`,
    '-c:a flac -movflags empty_moov+default_base_moof+global_sidx -frag_duration 300000',
  ])('in fragments, %s decodes as with ffmpeg, and seeks', async (options) => {
    const path = await ffmpeg(wav, 'mp4', options);
    const expected = await ffmpegSamples(path);
    for (const source of [path, streamOf(readFileSync(path))]) {
      const { samples, warnings } = await decode(source);
      expect(warnings).toEqual([]);
      expect(largestError(samples, expected)).toBeLessThan(1e-5);
    }
    await expectExactSeeks(path);
  });

  test.each([
    ['flac', '', 0],
    ['alac', '', 0],
    // As from a browser, whose packets have the times at which they came.
    ['libopus', `-bsf:a setts=ts=TS+mod(N*N\\,7) ${FRAGMENTED}`, 1e-4],
    ['libopus', '-bsf:a setts=ts=TS+mod(N*N\\,7)', 1e-4],
  ])('counts the frames of %s %s, whose durations waver', async (codec, options, tolerance) => {
    const rate = codec === 'libopus' ? 48_000 : 44_100;
    const mka = await ffmpeg(
      wav,
      'mka',
      `-ar ${rate} -sample_fmt ${codec === 'alac' ? 's16p' : 's16'} -c:a ${codec}`,
    );
    const path = await ffmpeg(mka, 'mp4', `-c copy ${options}`);
    const expected = (await decode(mka)).samples;
    const { samples, warnings, duration } = await decode(path);
    // Only Matroska tells how much of the last packet of Opus is padding.
    const start = codec === 'libopus' ? samples.subarray(0, expected.length) : samples;
    expect([largestError(start, expected), warnings]).toEqual([0, []]);
    expect(duration).toBeCloseTo(FRAMES / 48_000, 0);
    await expectExactSeeks(path, tolerance);
  });

  test('fills missing fragments with silence, and warns', async () => {
    const options = '-c copy -movflags empty_moov+default_base_moof -frag_duration 200000';
    const whole = await make(fileOf(m4a), 'mp4', options);
    const starts = [...whole.toString('latin1').matchAll(/....moof/gs)].map(({ index }) => index);
    const without = (from, to) =>
      Buffer.concat([whole.subarray(0, starts[from]), whole.subarray(starts[to])]);
    const { samples, warnings } = await decode(without(1, 4));
    expect(warnings).toEqual([expect.stringMatching(/DAMAGED.*fragment is missing/)]);
    const expected = (await decode(whole)).samples;
    expect(largestError(samples.subarray(100_000), expected.subarray(100_000))).toBe(0);
    await expectExactSeeks(without(1, 4));
    expect((await decode(without(0, 4))).warnings).toEqual([]);
  });

  test('seeks back and forth in many fragments, and guesses their length', async () => {
    const options =
      '-af aloop=35:100000 -ar 8000 -ac 1 -c:a alac -movflags empty_moov -frag_duration 2000000';
    const path = await ffmpeg(wav, 'mp4', options);
    await expectExactSeeks(path);
    expect((await decode(path)).duration / 75).toBeCloseTo(1, 1);
  });

  test.each([
    ['mono', 16, undefined],
    ['stereo', 24, 'FL FR'],
    ['3.0', 16, 'FL FR FC'],
    ['4.0', 16, 'FL FR FC RC'],
    ['5.0', 16, 'FL FR FC RL RR'],
    ['5.1', 24, 'FL FR FC LFE RL RR'],
    ['6.1(back)', 16, 'FL FR FC LFE RL RR RC'],
    ['7.1(wide)', 16, 'FL FR FC LFE RL RR FLC FRC'],
  ])('ALAC in %s with %i bits is exact', async (layout, bits, positions) => {
    // Tones with a little noise, then silence, then loud noise: predicted, run-length and verbatim packets.
    const channels = positions?.split(' ').length ?? 1;
    const source = Int32Array.from(noise(channels * 13_000), (random, i) => {
      const [frame, channel] = [Math.floor(i / channels), i % channels];
      const tone =
        2 ** 29 * Math.sin(frame / 9) + 2 ** 26 * Math.sin(frame / (3 + channel)) + 64 * random;
      return (frame < 6000 ? tone : frame < 8192 ? 0 : random * 65_537) & (-1 << (32 - bits));
    });
    const options = `-c:a alac -sample_fmt ${bits === 16 ? 's16p' : 's32p'}`;
    const path = await ffmpeg(fileOf(source), 'm4a', options, `-f s32le -ch_layout ${layout}`);
    const { samples, file } = await decode(path, { format: 'S32' });
    expect([file.format, file.positions?.join(' ')]).toEqual([`S${bits}`, positions]);
    expect(largestError(samples, source)).toBe(0);
  });

  test.each([20, 32])('ALAC with %i bits is exact', async (bits) => {
    // libsndfile writes these depths, but only into CAF.
    const source = Int32Array.from(
      noise(18_000),
      (random, i) => (2 ** 30 * Math.sin(i / 40) + random) & (-1 << (32 - bits)),
    );
    const caf = scratch('caf');
    await run`sndfile-convert ${`-alac${bits}`} ${await ffmpeg(fileOf(source), 'wav', '-c copy', '-f s32le -ac 2')} ${caf}`;
    const { samples } = await decode(await ffmpeg(caf, 'm4a', '-c copy'), { format: 'S32' });
    expect(largestError(samples, source)).toBe(0);
  });

  test.each([
    ['5.1', 'LFE'],
    ['7.1', 'SL'],
  ])('AAC in %s keeps the speaker %s', async (layout, speaker) => {
    const options = `-t 0.2 -af pan=${layout}|${speaker}=c0 ${AAC}`;
    const { samples, positions } = await decode(await ffmpeg(wav, 'm4a', options));
    const levels = positions.map(() => 0);
    samples.forEach((sample, i) => (levels[i % levels.length] += Math.abs(sample)));
    expect(positions[levels.indexOf(Math.max(...levels))]).toBe(speaker);
  });

  test('HE-AAC has twice the rate of its core, as with ffmpeg', async () => {
    const core = await make(wav, 'm4a', `${AAC} -ar 24000 -use_editlist 0`);
    // The configuration now says that an upper band at 48 kHz is present.
    const bytes = edited(core, '\x56\xe5\0\x06', '\x56\xe5\x98');
    const { samples, rate } = await decode(bytes);
    const expected = (await ffmpegSamples(fileOf(bytes))).subarray(0, samples.length);
    expect([rate, Math.round(samples.length / 2 / FRAMES)]).toEqual([48_000, 1]);
    expect(largestError(samples, expected)).toBeLessThan(1e-5);
    await expectExactSeeks(bytes, 1e-6);
  });

  test('AAC-LD has packets of 512 frames, as with ffmpeg', async () => {
    const lc = await make(wav, 'm4a', `${AAC} -t 0.2 -ac 1 -use_editlist 0`);
    // No tool of the rig writes AAC-LD, in which zeros are silence.
    const bytes = edited(lc, '\x11\x88\x56', '\xb9\x88\0');
    bytes.fill(0, bytes.indexOf('mdat') + 4, bytes.indexOf('moov') - 4);
    const expected = await ffmpegSamples(fileOf(bytes));
    const { samples, warnings } = await decode(bytes);
    expect([expected.length, warnings]).toEqual([11 * 512, []]);
    // The tables give the last packet 384 frames.
    expect(largestError(samples, expected.subarray(0, -128))).toBe(0);
  });

  test('takes the gapless length from iTunSMPB', async () => {
    const whole = edited(m4a, 'edts', 'free');
    const value = ' 00000000 00000840 00000123 0000000000018000 00000000';
    const item = box(
      '----',
      box('mean', '\0\0\0\0com.apple.iTunes'),
      box('name', '\0\0\0\0iTunSMPB'),
      box('data', '\0\0\0\x01\0\0\0\0', value),
    );
    const moovAt = whole.lastIndexOf('moov') - 4;
    const tracks = whole.subarray(moovAt + 8, whole.lastIndexOf('udta') - 4);
    const moov = box('moov', tracks, box('udta', box('meta', '\0\0\0\0', box('ilst', item))));
    const { samples } = await decode(Buffer.concat([whole.subarray(0, moovAt), moov]));
    const expected = (await decode(whole)).samples.subarray(2 * 0x840, 2 * 0x18840);
    expect(largestError(samples, expected)).toBe(0);
  });

  test('plays only what its edit selects', async () => {
    const bytes = Buffer.from(m4a);
    const at = bytes.lastIndexOf('elst') + 12;
    bytes.writeUInt32BE(500, at);
    bytes.writeUInt32BE(1024 + 60_000, at + 4);
    // What lies long before the edit is not even decoded.
    const { samples, warnings } = await decode(bytes.fill(0xff, 1000, 2000));
    expect([largestError(samples, plain.subarray(120_000, 168_000)), warnings]).toEqual([0, []]);
    await expectExactSeeks(bytes);
  });

  test('reads the whole track if it has several edits, and warns', async () => {
    const at = m4a.lastIndexOf('elst') + 12;
    const edit = m4a.subarray(at, at + 12);
    const edts = box('edts', box('elst', '\0\0\0\0\0\0\0\x02', edit, edit));
    const bytes = Buffer.concat([m4a.subarray(0, at - 24), edts, m4a.subarray(at + 12)]);
    for (const parent of ['moov', 'trak']) {
      const sizeAt = bytes.lastIndexOf(parent) - 4;
      bytes.writeUInt32BE(bytes.readUInt32BE(sizeAt) + edit.length, sizeAt);
    }
    const { samples, warnings } = await decode(bytes);
    expect(warnings).toEqual([expect.stringMatching(/UNSUPPORTED.*several edits/)]);
    expect(largestError(samples.subarray(2 * 1024), plain)).toBe(0);
  });

  test('plays from a pipe that stays open', async () => {
    for (const bytes of [fast, fragmented]) {
      const pipe = new PassThrough();
      pipe.write(bytes.subarray(0, 4000));
      const reader = await readAudio(pipe);
      expect((await reader.read()).frames).toBe(1024);
      await reader.close();
    }
  });

  test('gives all that a cut file has', async () => {
    const { samples, warnings } = await decode(fast.subarray(0, fast.length / 2));
    expect(warnings).toEqual([
      expect.stringMatching(/CUT_SHORT.*samples of its audio are missing/),
    ]);
    expect(samples.length / plain.length).toBeCloseTo(0.5, 1);
    expect(largestError(samples, plain.subarray(0, samples.length))).toBe(0);
    const cut = fragmented.subarray(0, fragmented.lastIndexOf('mdat') + 99);
    expect((await decode(cut)).warnings).toEqual([expect.stringMatching(/CUT_SHORT/)]);
  });

  test('is cut short if its tables lack packets', async () => {
    const bytes = Buffer.from(m4a);
    bytes.writeUInt32BE(50, bytes.lastIndexOf('stsc') + 16);
    const { samples, warnings } = await decode(bytes);
    expect(warnings).toEqual([expect.stringMatching(/CUT_SHORT.*tables lack/)]);
    expect(largestError(samples, plain.subarray(0, 2 * 49 * 1024))).toBe(0);
  });

  test.each([
    ['its first packet', () => m4a, (bytes) => bytes.indexOf('mdat') + 4, 99],
    ['several packets', () => m4a, () => 9000, 2000],
    ['a fragment', () => fragmented, (bytes) => bytes.indexOf('moof', 9000) - 4, 60],
  ])('keeps its time through damage to %s', async (_, file, place, size) => {
    const [bytes, at] = [Buffer.from(file()), place(file())];
    const expected = (await decode(bytes)).samples.subarray(100_000);
    bytes.fill(0xff, at, at + size);
    for (const source of [bytes, streamOf(bytes)]) {
      const { samples, warnings } = await decode(source);
      expect(warnings[0]).toMatch(/DAMAGED/);
      expect(largestError(samples.subarray(100_000), expected)).toBe(0);
    }
    await expectExactSeeks(bytes);
  });

  test.each([
    ['ERR_UNSUPPORTED', 'protected by DRM', () => edited(m4a, 'mp4a', 'drms')],
    ['ERR_UNSUPPORTED', 'holds AC-3', () => make(wav, 'mp4', '-t 0.1 -c:a ac3')],
    ['ERR_UNSUPPORTED', 'holds xHE-AAC', () => edited(m4a, '\x11\x90\x56', '\xf9\x46')],
    ['ERR_UNSUPPORTED', 'AAC-ELD with SBR', () => edited(m4a, '\x11\x90\x56', '\xf8\xe6\x41')],
    ['ERR_UNSUPPORTED', 'is an image', () => edited(m4a, 'ftyp', 'ftypheic')],
    ['ERR_INVALID_FILE', 'has no audio track', () => make(wav, 'mp4', `${VIDEO} -an`)],
    ['ERR_INVALID_FILE', 'has no index', () => m4a.subarray(0, 9000)],
    ['ERR_INVALID_FILE', 'cut short in its index', () => m4a.subarray(0, m4a.lastIndexOf('stsz'))],
  ])('is refused with %s: %s', async (code, text, file) => {
    await expect(decode(await file())).rejects.toMatchObject({
      code,
      message: expect.stringContaining(text),
    });
  });

  test.each([AAC, '-c:a alac -movflags faststart', `-c:a alac ${FRAGMENTED}`])(
    '%s survives mutations',
    async (options) => {
      await expectToSurviveMutations(await make(wav, 'mp4', `-t 0.25 ${options}`));
    },
  );
});
