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
  samplesIn,
  scratch,
  streamOf,
} from './tools.js';

const FRAMES = 50_011;
/** The decoder's sums are rounded in another order after a seek. */
const ROUNDING = 1e-6;
/** At 128 kbit/s and 48 kHz. */
const FRAME_BYTES = 384;

const join = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part, 'latin1')));
const junk = (size) => Buffer.from(noise(size).buffer, 0, size);

async function encode(tool, options, source = wav) {
  const file = scratch('mp3');
  await run`${tool} --quiet ${options} ${source} ${file}`;
  return readFileSync(file);
}

async function mpg123(bytes) {
  const output = scratch('raw');
  await run`mpg123.bin -q -e f32 -O ${output} ${fileOf(bytes)}`;
  return samplesIn(output);
}

function id3(body, size = body.length) {
  const digits = [21, 14, 7, 0].map((shift) => (size >> shift) & 127);
  return join('ID3\x04\0\0', digits, body);
}

function ape(body, { header }) {
  const edge = (flags) =>
    join('APETAGEX', Uint32Array.of(2000, body.length + 32, 1, flags, 0, 0).buffer);
  return join(header ? edge(0xa000_0000) : '', body, edge(header ? 0x8000_0000 : 0));
}

let wav, mp3, bare, plain;
beforeAll(async () => {
  wav = await noiseWav({ frames: FRAMES });
  [mp3, bare] = [await encode('lame', '-b 128'), await encode('lame', '-b 128 -t')];
  plain = (await decode(mp3)).samples;
});

describe('MPEG audio', () => {
  test.each([
    ['lame', '-V 4 --resample 44.1', 'mp3', 44_100, 2],
    ['lame', '-b 32 -p -m m --resample 22.05', 'mp3', 22_050, 1],
    ['lame', '-b 8 --resample 8', 'mp3', 8000, 2],
    ['lame', '--freeformat -b 500 --resample 44.1', 'mp3', 44_100, 2],
    ['twolame', '-b 192 -p', 'mp2', 48_000, 2],
  ])('%s %s decodes as with mpg123, and seeks', async (tool, options, codec, rate, channels) => {
    const bytes = await encode(tool, options);
    const expected = await mpg123(bytes);
    for (const source of [bytes, streamOf(bytes, 333)]) {
      const { samples, file, warnings } = await decode(source);
      expect([file, warnings]).toMatchObject([
        { container: 'mpeg', codec, format: 'F32', rate, channels },
        [],
      ]);
      expect(largestError(samples, expected)).toBeLessThan(1e-5);
    }
    await expectExactSeeks(bytes, ROUNDING);
  });

  test.each(['-ar 44100 -q:a 4', '-ar 22050 -ac 1 -write_id3v1 1 -metadata title=x'])(
    'from ffmpeg %s decodes as with ffmpeg',
    async (options) => {
      const file = await ffmpeg(wav, 'mp3', options);
      expect(largestError((await decode(file)).samples, await ffmpegSamples(file))).toBeLessThan(
        1e-4,
      );
    },
  );

  test('layer I decodes as with mpg123, also in the free format', async () => {
    // Mono at 128 kbit/s: 8 subbands with 4 bits a sample, their scale factors, and noise.
    const frames = (rateByte) =>
      join(
        ...Array.from({ length: 40 }, (_, i) =>
          join(
            [0xff, 0xff, rateByte, 0xc0],
            '3333',
            Buffer.alloc(12),
            '\x30\xc3\x0c'.repeat(2),
            junk(102 + i)
              .subarray(i)
              .map((byte) => byte & 0x77),
          ),
        ),
      );
    const expected = await mpg123(frames(0x44));
    expect(Math.max(...expected)).toBeGreaterThan(0.1);
    for (const rateByte of [0x44, 0x04]) {
      const { samples, file } = await decode(frames(rateByte));
      expect(file.codec).toBe('mp1');
      expect(largestError(samples, expected)).toBeLessThan(1e-5);
    }
  });

  test('layer II in the free format has the samples of its fixed bit rate', async () => {
    const fixed = readFileSync(await ffmpeg(wav, 'mp2', '-ar 32000 -b:a 256k'));
    const free = fixed.map((byte, at) => (at % 1152 === 2 ? byte & 15 : byte));
    expect(largestError((await decode(free)).samples, await mpg123(fixed))).toBeLessThan(1e-5);
  });

  test('has the exact length from a LAME tag, and a guess without one', async () => {
    expect(plain.length).toBe(2 * FRAMES);
    expect((await decode(streamOf(mp3))).duration).toBe(FRAMES / 48_000);
    const long = join(...Array(20).fill(bare));
    const reader = await readAudio(long);
    expect(reader.duration).toBeCloseTo((long.length / FRAME_BYTES) * 0.024, 3);
    await reader.close();
    expect((await decode(streamOf(bare))).duration).toBeUndefined();
  });

  test('takes the length from a VBRI frame, and does not play it', async () => {
    const info = Buffer.alloc(FRAME_BYTES);
    bare.copy(info, 0, 0, 4);
    info.write('VBRI', 36);
    info.writeUInt32BE(bare.length + FRAME_BYTES, 46);
    info.writeUInt32BE(bare.length / FRAME_BYTES, 50);
    const { samples, duration } = await decode(streamOf(join(info, bare)));
    expect(largestError(samples, (await decode(bare)).samples)).toBe(0);
    expect(duration).toBe(samples.length / 2 / 48_000);
  });

  test.each([
    ['ID3v2 tags that hold frames', () => join(id3(bare), id3('x'), mp3, id3(bare))],
    ['an ID3v1 tag', () => join(mp3, 'TAG'.padEnd(128))],
    [
      'an APE tag that holds frames',
      () => join(mp3, ape(bare, { header: true }), 'TAG'.padEnd(128)),
    ],
    ['an APE tag at the start', () => join(ape('abc', { header: true }), mp3)],
    ['an APE tag without a header', () => join(mp3, ape(junk(70_000), { header: false }))],
    ['Lyrics3', () => join(mp3, 'LYRICSBEGININD0000210000021LYRICS200', 'TAG'.padEnd(128))],
    ['padding', () => join(id3('x'), Buffer.alloc(99_999), mp3, Buffer.alloc(99), [255, 255, 255])],
  ])('with %s is the same', async (_, make) => {
    for (const source of [make(), streamOf(make())]) {
      const { samples, warnings, duration } = await decode(source);
      expect([largestError(samples, plain), warnings, duration]).toEqual([0, [], FRAMES / 48_000]);
    }
  });

  test.each([
    ['junk', () => join(junk(5000), mp3)],
    ['a tag that states too small a size', () => join(id3(junk(200_000), 100), mp3)],
  ])('after %s is the same, with a warning', async (_, make) => {
    const { samples, warnings } = await decode(make());
    expect(largestError(samples, plain)).toBe(0);
    expect(warnings).toEqual([expect.stringMatching(/DAMAGED.*first frame is at byte/)]);
  });

  test('joined files play without a gap, and seek', async () => {
    const joined = join(...Array(6).fill(join(id3('x'), mp3, 'TAG'.padEnd(128))));
    const { samples, warnings, duration } = await decode(joined);
    expect([samples.length, warnings]).toEqual([6 * plain.length, []]);
    expect(largestError(samples.subarray(-plain.length), plain)).toBeLessThan(ROUNDING);
    expect(duration).toBeCloseTo((6 * FRAMES) / 48_000, 0);
    await expectExactSeeks(joined, ROUNDING);
  });

  test('seeks exactly where the bit reservoir spans many frames', async () => {
    const gated = await ffmpeg(
      wav,
      'wav',
      '-af aloop=15:50000,volume=gt(mod(t\\,1)\\,0.7):eval=frame',
    );
    await expectExactSeeks(await encode('lame', '-b 8 --resample 24', gated), ROUNDING);
  });

  test('converts a change of rate and channels, and warns', async () => {
    const changing = join(mp3, await encode('lame', '-b 64 -m m --resample 24'));
    const { samples, warnings } = await decode(changing);
    expect(warnings).toEqual([
      expect.stringMatching(/FORMAT_CHANGE.*1 channel at 24000 Hz at 1.042 s/),
    ]);
    expect(samples.length / plain.length).toBeCloseTo(2, 2);
    await expectExactSeeks(changing, ROUNDING);
  });

  test.each([0, 0x55])('keeps its time through frames overwritten with %i', async (byte) => {
    const spoilt = Buffer.from(mp3).fill(byte, 10 * FRAME_BYTES, 13 * FRAME_BYTES + 9);
    const { samples, warnings } = await decode(spoilt);
    expect(warnings).toEqual([expect.stringMatching(/DAMAGED.*no MP3 frame at byte 3840/)]);
    const after = 2 * 18 * 1152;
    expect(largestError(samples.subarray(after), plain.subarray(after))).toBeLessThan(ROUNDING);
    expect(Math.max(...samples.subarray(0, after).map(Math.abs))).toBeLessThan(1);
    await expectExactSeeks(spoilt, ROUNDING);
  });

  test.each([
    ['too many values', [8, 0xff, 0xff]],
    ['too many bits', [4, 0, 0, 0x0f, 0xff]],
    ['a forbidden window', [10, 0x04]],
  ])('warns of a frame with %s, and plays no noise', async (_, [at, ...bytes]) => {
    const spoilt = Buffer.from(bare);
    spoilt.set(bytes, 10 * FRAME_BYTES + at);
    const expected = (await decode(bare)).samples;
    const copies = ['mka', 'mp4'].map((type) => ffmpeg(fileOf(spoilt, 'mp3'), type, '-c copy'));
    for (const source of [spoilt, ...(await Promise.all(copies))]) {
      const { samples, warnings } = await decode(source);
      expect(warnings).toEqual([expect.stringMatching(/DAMAGED.*data that it cannot have/)]);
      const after = 2 * 14 * 1152;
      expect(largestError(samples.subarray(after), expected.subarray(after))).toBeLessThan(
        ROUNDING,
      );
      expect(Math.max(...samples.subarray(0, after).map(Math.abs))).toBeLessThan(1);
    }
  });

  test('plays a frame whose sound happens to spell "Info"', async () => {
    const bytes = Buffer.from(bare);
    bytes.write('Info', 10 * FRAME_BYTES + 36);
    expect(largestError((await decode(bytes)).samples, await mpg123(bytes))).toBeLessThan(1e-5);
  });

  test('warns once of the intensity stereo of MPEG 2', async () => {
    const bytes = await encode('lame', '-b 64 -t -m j --resample 24');
    for (let at = 3; at < bytes.length; at += FRAME_BYTES / 2) bytes[at] |= 0x10;
    expect((await decode(bytes)).warnings).toEqual([
      expect.stringMatching(/UNSUPPORTED.*intensity stereo/),
    ]);
  });

  test('plays on after a hole between two files', async () => {
    const { samples, warnings } = await decode(join(bare, Buffer.alloc(99_999), bare));
    expect(warnings).toEqual([expect.stringMatching(/DAMAGED.*no MP3 frame/)]);
    expect(samples.length).toBe(4 * 1152 * (bare.length / FRAME_BYTES));
  });

  test('that starts in mid-stream decodes as with mpg123', async () => {
    const rest = bare.subarray(7 * FRAME_BYTES);
    expect(largestError((await decode(rest)).samples, await mpg123(rest))).toBeLessThan(1e-5);
  });

  test('is cut short only if it states its length', async () => {
    const { samples, warnings } = await decode(mp3.subarray(0, 20 * FRAME_BYTES + 100));
    expect(warnings).toEqual([expect.stringMatching(/CUT_SHORT.*samples are missing/)]);
    expect(largestError(samples, plain.subarray(0, 2 * (19 * 1152 - 1105)))).toBe(0);
    expect((await decode(bare.subarray(0, -100))).warnings).toEqual([
      expect.stringMatching(/DAMAGED.*ends within a frame/),
    ]);
  });

  test('plays from a pipe that stays open', async () => {
    const pipe = new PassThrough();
    pipe.write(bare.subarray(0, 6 * FRAME_BYTES));
    const reader = await readAudio(pipe);
    for (let count = 0; count < 6; count++) expect((await reader.read()).frames).toBe(1152);
    await reader.close();
  });

  test('is not found in random bytes or raw samples', async () => {
    const tone = (period, level) =>
      Int16Array.from(
        { length: 20_000 },
        (_, i) => level * Math.sin((2 * Math.PI * (i % period)) / period),
      );
    const tones = [24, 48, 96, 211].flatMap((period) =>
      [3, 30, 1000, 30_000].map((level) => tone(period, level)),
    );
    const quiet = [4, 8, 12, 15].map((shift) => noise(40_000).map((sample) => sample >> shift));
    for (const { buffer } of [noise(40_000), ...tones, ...quiet]) {
      for (const bytes of [Buffer.from(buffer), Buffer.from(buffer.slice(0)).swap16()])
        await expect(decode(bytes)).rejects.toThrow('no sound format');
    }
  });

  test('survives mutations', () => expectToSurviveMutations(mp3.subarray(0, 12 * FRAME_BYTES)));
});

describe('ADTS', () => {
  let aac;
  beforeAll(async () => {
    aac = readFileSync(await ffmpeg(wav, 'aac', '-aac_pns 0', '-stream_loop 4'));
  });

  test('decodes as with ffmpeg between tags, and seeks', async () => {
    const tagged = join(id3('x'), aac, 'TAG'.padEnd(128));
    const { samples, file, warnings, duration } = await decode(tagged);
    expect([file.container, file.codec, warnings]).toEqual(['adts', 'aac', []]);
    expect(largestError(samples, await ffmpegSamples(fileOf(aac, 'aac')))).toBeLessThan(1e-5);
    expect(duration).toBe(samples.length / 2 / 48_000);
    await expectExactSeeks(tagged);
  });

  test('plays on after damage', async () => {
    const { samples, warnings } = await decode(streamOf(Buffer.from(aac).fill(0x55, 9000, 10_000)));
    expect(warnings.at(-1)).toMatch(/DAMAGED.*no AAC frame/);
    expect(
      largestError(samples.subarray(-99_999), (await decode(aac)).samples.subarray(-99_999)),
    ).toBe(0);
  });

  test('takes its format from the header if the first frame is damaged', async () => {
    const { rate, channels, warnings } = await decode(Buffer.from(aac).fill(0xff, 7, 99));
    expect([rate, channels, warnings]).toEqual([48_000, 2, [expect.stringMatching(/at byte 0/)]]);
  });

  test('is told from LOAS, which is named', async () => {
    await expect(decode(await ffmpeg(wav, 'loas', '-t 0.1'))).rejects.toThrow('AAC in a LOAS');
  });

  test('leaves no global behind', async () => {
    await decode(aac.subarray(0, 3000));
    expect('LibAVFactory' in globalThis).toBe(false);
  });

  test('survives mutations', () => expectToSurviveMutations(aac.subarray(0, 4000)));
});
