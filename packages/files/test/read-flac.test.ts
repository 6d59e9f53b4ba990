import { readFileSync } from 'node:fs';
import { noise } from '@pipewire-ts/testing';
import { beforeAll, describe, expect, test } from 'vitest';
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
} from './tools.js';
import {
  crc,
  decodeBothWays,
  encoded,
  flipped,
  joined,
  junk,
  liveFrames,
  picture,
  shareRead,
} from './xiph-tools.js';

const [FRAMES, BLOCK] = [20_011, 1024];
const flac = (input, options = '') => encoded('flac', input, `-s --lax ${options}`);
const warned = (pattern) => [expect.stringMatching(pattern)];

/** The metadata and each frame, as flac finds them. */
async function partsOf(bytes) {
  const analysis = await run`flac -s -a -c ${fileOf(bytes, 'flac')}`;
  const starts = [0, ...[...analysis.matchAll(/offset=(\d+)/g)].map(([, at]) => Number(at))];
  return starts.map((at, i) => bytes.subarray(at, starts[i + 1]));
}

/** Stereo at full scale, with a part for each kind of subframe and each way to code two channels. */
function signal(bits) {
  const random = noise(4 * 256 * 8);
  const parts = [
    () => [0.25, -1],
    (wave, hiss) => [hiss, wave],
    (wave, hiss) => [wave, wave + hiss / 64],
    (wave, hiss) => [wave + hiss / 64, wave],
    (wave, hiss) => [wave + hiss / 64, wave - hiss / 64],
    (wave, hiss) => [hiss, -hiss],
    (wave) => (wave > 0 ? [1, -1] : [-1, 1]),
    (wave) => [Math.round(4 * wave) / 4, 0],
  ];
  return Int32Array.from({ length: 2 * 256 * parts.length }, (_, i) => {
    const frame = i >> 1;
    const hiss = (random[2 * frame] + random[2 * frame + 1] / 2 ** 16) / 2 ** 15;
    const value = parts[frame >> 8](0.9 * Math.sin(frame / 9), hiss)[i & 1];
    const scale = 2 ** (bits - 1);
    return Math.max(-scale, Math.min(scale - 1, Math.round(value * scale))) << (32 - bits);
  });
}

/** A WAV file with `bits` valid bits in each sample. */
async function wavOf(samples, bits) {
  const codec = ['u8', 's16le', 's24le', 's32le'][Math.ceil(bits / 8) - 1];
  // ffmpeg writes the extensible header for a rate above 48 kHz.
  const file = await ffmpeg(fileOf(samples), 'wav', `-c pcm_${codec}`, '-f s32le -ar 96000 -ac 2');
  return fileOf(readFileSync(file).fill(bits, 38, 39), 'wav');
}

/** A frame of 16-bit mono that takes its rate from STREAMINFO. No tool writes some of its kinds. */
function handMadeFrame(number, samples, { variable, escaped }) {
  const bitsOf = (value, count) => (value >>> 0).toString(2).padStart(32, '0').slice(-count);
  const size = [(samples.length - 1) >> 8, (samples.length - 1) & 255];
  const header = [
    0xff,
    variable ? 0xf9 : 0xf8,
    0x70,
    0,
    ...Buffer.from(String.fromCodePoint(number)),
    ...size,
  ];
  // A fixed predictor of order 0 with one escaped partition, or a verbatim subframe.
  const start = escaped ? `00010000 00 0000 1111 ${bitsOf(16, 5)}` : '00000010';
  const bits = start.replaceAll(' ', '') + [...samples].map((x) => bitsOf(x, 16)).join('');
  const body = bits.match(/.{1,8}/g).map((byte) => parseInt(byte.padEnd(8, '0'), 2));
  const frame = [...header, crc(header, 8, 7), ...body];
  const checksum = crc(frame, 16, 0x8005);
  return Buffer.of(...frame, checksum >> 8, checksum & 255);
}

let wav, expected, file, metadata, frames;
beforeAll(async () => {
  wav = await noiseWav({ frames: FRAMES });
  expected = await ffmpegSamples(wav);
  file = await flac(wav, `-b ${BLOCK} --no-padding`);
  [metadata, ...frames] = await partsOf(file);
});

const withoutLength = (bytes) => Buffer.from(bytes).fill(0, 22, 26);
const silenced = (from, to) => expected.slice().fill(0, 2 * from * BLOCK, 2 * to * BLOCK);

describe('FLAC', () => {
  test.each([8, 16, 24, 32])('has exact samples at the depths up to %i bits', async (width) => {
    const template = readFileSync(await wavOf(signal(width), width));
    for (let bits = Math.max(4, width - 7); bits <= width; bits++) {
      const samples = signal(bits);
      const data = Buffer.from(samples.buffer)
        .filter((_, i) => i % 4 >= 4 - width / 8)
        .map((byte) => (width === 8 ? byte ^ 0x80 : byte));
      const source = joined(template.subarray(0, -data.length), data).fill(bits, 38, 39);
      const bytes = await flac(fileOf(source, 'wav'), '-b 256 -m -l 32 -r 6');
      const result = await decode(bytes, { format: 'S32' });
      const depth = ((bytes.readUInt16BE(20) >> 4) & 31) + 1;
      expect([depth, result.file.format, result.warnings]).toEqual([bits, `S${width}`, []]);
      expect(largestError(result.samples, samples), `${bits} bits`).toBe(0);
    }
  });

  test.each(['-0', '-8 -b 16', '-b 65535', '-b 192', '-b 4608 -r 8,8', '--ogg'])(
    'from flac %s has the samples that went in',
    async (options) => {
      const result = await decodeBothWays(await flac(wav, options));
      expect(result).toMatchObject({ duration: FRAMES / 48_000, warnings: [] });
      expect(result.file).toMatchObject({ codec: 'flac', format: 'S16', positions: ['FL', 'FR'] });
      expect(largestError(result.samples, expected)).toBe(0);
    },
  );

  test.each(['-ar 96000 -sample_fmt s32', '-ac 1 -af volume=0'])(
    'from ffmpeg %s decodes as with ffmpeg',
    async (options) => {
      const path = await ffmpeg(wav, 'flac', options);
      expect(largestError((await decode(path)).samples, await ffmpegSamples(path))).toBe(0);
    },
  );

  // Frames state these rates in three ways, or leave them to STREAMINFO.
  test.each([39_000, 35_467, 100_010, 100_001, 768_000])('has the rate %i', async (rate) => {
    const samples = noise(999);
    const raw = `--force-raw-format --endian=little --sign=signed --channels=1 --bps=16`;
    const bytes = await flac(fileOf(samples), `${raw} --sample-rate=${rate}`);
    expect(await decode(bytes, { format: 'S16' })).toMatchObject({ rate, samples, warnings: [] });
  });

  test.each([
    ['variable block sizes', { variable: true }],
    ['the old form of variable block sizes', {}],
    ['escaped partitions', { variable: true, escaped: true }],
  ])('with %s decodes and seeks', async (_, kind) => {
    const samples = noise(5000);
    const starts = [0, 700, 716, 2000, 2900, 4500, 5000];
    const blocks = starts
      .slice(1)
      .map((end, i) => handMadeFrame(starts[i], samples.subarray(starts[i], end), kind));
    const info = Buffer.alloc(34);
    info.writeUInt32BE((16 << 16) | 1600);
    info.writeBigUInt64BE((100_001n << 44n) | (15n << 36n) | 5000n, 10);
    const bytes = joined('fLaC\x80\0\0"', info, blocks);
    await run`flac -s -t ${fileOf(bytes, 'flac')}`;
    const result = await decodeBothWays(bytes, { format: 'S16' });
    expect([result.rate, result.warnings, result.samples]).toEqual([100_001, [], samples]);
    await expectExactSeeks(bytes);
  });

  test.each([
    ['4.0', 'flac', 'FL FR FC RC'],
    ['5.1(side)', 'flac', 'FL FR FC LFE SL SR'],
    ['7.1', 'flac', 'FL FR FC LFE RL RR SL SR'],
    ['2.1', 'oga', 'FL FR LFE'],
  ])('in %s names its speakers (%s)', async (layout, container, speakers) => {
    const source = await ffmpeg(wav, 'wav', `-af pan=${layout}|c0=c0|c2=c1`);
    const result = await decode(await flac(source, container === 'oga' ? '--ogg' : ''));
    expect(result.positions.join(' ')).toBe(speakers);
    expect(largestError(result.samples, await ffmpegSamples(source))).toBe(0);
  });

  const ID3 = `ID3\x04\0\0\0\0\x01\0${'\xff'.repeat(128)}`;
  const block = (type, size) =>
    joined([Buffer.of(type, size >> 16, size >> 8, size)], Buffer.alloc(size, 0xff));
  const inserted = (bytes) => joined(file.subarray(0, 42), bytes, file.subarray(42));
  test.each([
    ['an ID3 tag before it', () => joined(ID3, file)],
    ['padding after that tag', () => joined(ID3, Buffer.alloc(999), file)],
    ['an ID3v1 tag after it', () => joined(file, 'TAG'.padEnd(128))],
    ['an ID3v2 tag after it, and no length', () => joined(withoutLength(file), ID3)],
    ['zeros after it, and no length', () => joined(withoutLength(file), Buffer.alloc(5))],
    ['no length', () => withoutLength(file)],
    ['no metadata', () => joined(frames)],
    ['a picture of 3 MB', () => flac(wav, `--picture=${picture(3e6)}`)],
    ['comments of 16 MB', () => inserted(block(4, 2 ** 24 - 1))],
    ['a thousand blocks', () => inserted(Array(1000).fill(block(2, 9)))],
    ['a block before STREAMINFO', () => joined('fLaC', block(1, 9), file.subarray(4))],
    ['no flag on its last block', () => Buffer.from(file).fill(3, 42, 43)],
  ])('with %s is the same', async (_, make) => {
    const { samples, duration, warnings } = await decodeBothWays(await make());
    expect([largestError(samples, expected), duration, warnings]).toEqual([0, FRAMES / 48_000, []]);
  });

  test('without samples is empty', async () => {
    const { samples, duration, warnings } = await decode(withoutLength(metadata));
    expect([samples.length, duration, warnings]).toEqual([0, 0, []]);
  });

  test('that starts inside a frame plays from the next one', async () => {
    const bytes = joined(frames[2].subarray(99), frames.slice(3));
    const { samples, duration, warnings } = await decodeBothWays(bytes);
    expect(largestError(samples, expected.subarray(2 * 3 * BLOCK))).toBe(0);
    expect(duration).toBe((FRAMES - 3 * BLOCK) / 48_000);
    expect(warnings).toEqual(warned(/bytes 0 to \d+ are no valid FLAC frames/));
    await expectExactSeeks(bytes);
  });

  test('that ffmpeg has cut at both ends, with its old STREAMINFO, gives no warning', async () => {
    const piece = await ffmpeg(fileOf(file, 'flac'), 'flac', '-ss 0.1 -t 0.2 -c copy');
    const { samples, warnings } = await decodeBothWays(readFileSync(piece));
    expect([largestError(samples, await ffmpegSamples(piece)), warnings]).toEqual([0, []]);
  });

  test('plays from a live stream as its frames come', async () => {
    expect(await liveFrames(joined(metadata, frames.slice(0, 2)), 2 * BLOCK)).toBe(2 * BLOCK);
  });

  test('seeks to the sample, and reads little to do so', async () => {
    await expectExactSeeks(file);
    await expectExactSeeks(withoutLength(file));
    const long = await ffmpeg(wav, 'flac', '-compression_level 0', '-stream_loop 150');
    expect(await shareRead(withoutLength(readFileSync(long)), 50)).toBeLessThan(0.25);
  });
});

describe('FLAC that changes', () => {
  const framesOf = async (options) =>
    (await partsOf(readFileSync(await ffmpeg(wav, 'flac', options)))).slice(1);

  test('to more channels mixes them all in, and warns', async () => {
    const bytes = joined(await framesOf('-ac 1'), await framesOf('-af pan=stereo|c1=c1'));
    const { samples, warnings } = await decodeBothWays(bytes);
    const right = expected.filter((_, i) => i % 2);
    const gain = samples[FRAMES] / right[0];
    expect(gain).toBeGreaterThan(0.49);
    expect(
      largestError(
        samples.subarray(FRAMES),
        right.map((x) => gain * x),
      ),
    ).toBeLessThan(1e-3);
    expect(warnings).toEqual(warned(/changes to FL FR at 48000 Hz at 0.417 s/));
    await expectExactSeeks(bytes);
  });

  test('to another rate keeps its length in seconds', async () => {
    const result = await decodeBothWays(joined(file, await framesOf('-ar 24000')));
    expect(Math.abs(result.frames - 2 * FRAMES)).toBeLessThanOrEqual(2);
    expect(result.warnings[0]).toMatch(/changes to FL FR at 24000 Hz/);
  });

  test('to another depth warns only if bits are lost', async () => {
    const deep = await framesOf('-sample_fmt s32');
    const [down, up] = [await decode(joined(deep, frames)), await decode(joined(frames, deep))];
    for (const { samples } of [down, up])
      expect(largestError(samples, Float32Array.from([...expected, ...expected]))).toBe(0);
    expect([down.warnings, up.warnings]).toEqual([
      [],
      warned(/changes to S24 .* converted to S16/),
    ]);
  });

  test('to a second file plays and seeks through both', async () => {
    const other = await flac(wav, '--skip=5000');
    const { samples, warnings } = await decodeBothWays(joined(file, other));
    const both = Float32Array.from([...expected, ...expected.subarray(10_000)]);
    expect([largestError(samples, both), warnings]).toEqual([0, []]);
    await expectExactSeeks(joined(file, other));
  });
});

describe('damaged FLAC', () => {
  const replaced = (index, ...parts) => joined(metadata, frames.toSpliced(index, 1, ...parts));
  test.each([
    ['a wrong bit', () => replaced(5, flipped(frames[5], 999)), 5, 6],
    ['a wrong header', () => replaced(5, flipped(frames[5], 2)), 5, 6],
    ['a wrong first frame', () => replaced(0, flipped(frames[0], 999)), 0, 1],
    ['half a frame', () => replaced(5, frames[5].subarray(0, 999)), 5, 6],
    ['lost frames', () => joined(metadata, frames.toSpliced(5, 3)), 5, 8],
    ['junk between frames', () => replaced(5, junk(70_000), frames[5]), 0, 0],
    ['a block that is too long', () => Buffer.from(file).fill(0x7f, 43, 44), 0, 0],
    [
      'a long block that ends in a frame',
      () => joined(file.subarray(0, 42), '\x01\0\0\x63padding', frames),
      0,
      0,
    ],
    ['other channels in STREAMINFO', () => Buffer.from(file).fill(file[20] ^ 8, 20, 21), 0, 0],
    ['too small a length', () => Buffer.from(file).fill(1, 24, 25), 0, 0],
  ])('with %s warns, and keeps all else in place', async (name, make, from, to) => {
    const { samples, warnings } = await (name.includes('long') ? decode : decodeBothWays)(make());
    expect(largestError(samples, silenced(from, to))).toBe(0);
    expect(warnings).toEqual(warned(/^ERR_FILE_DAMAGED/));
    await expectExactSeeks(make());
  });

  test.each([
    ['a length', (bytes) => bytes, /CUT_SHORT.*555 of its 20011 frames are missing/],
    ['no length', withoutLength, /DAMAGED.*frame at byte \d+ is incomplete/],
  ])('with %s and without its last byte gives its whole frames', async (_, edit, warning) => {
    const { samples, warnings } = await decodeBothWays(edit(file).subarray(0, -1));
    expect(largestError(samples, expected.subarray(0, 2 * 19 * BLOCK))).toBe(0);
    expect(warnings).toEqual(warned(warning));
  });

  test.each([
    ['cut short in its metadata', () => file.subarray(0, 30)],
    ['before its first FLAC frame', () => file.subarray(0, metadata.length + 99)],
    ['neither a STREAMINFO block nor a FLAC frame', () => joined('fLaC\x81\0\0\0')],
  ])('is refused with "%s"', async (message, make) => {
    const error = { code: 'ERR_INVALID_FILE', message: expect.stringContaining(message) };
    await expect(decode(make())).rejects.toMatchObject(error);
  });

  test('gets through megabytes of false frames', async () => {
    // Eight channels of the largest block, and the start of a verbatim subframe.
    const header = [0xff, 0xf8, 0x7a, 0x7c, 0, 0xff, 0xfe];
    const starts = [Buffer.of(...header, crc(header, 8, 7), 2), '\xff\xf8', 'fLaC\0\0\0"'];
    const flood = starts.map((start) => Buffer.alloc(2e6, start, 'latin1'));
    const { samples, warnings } = await decode(replaced(5, ...flood, junk(999), frames[5]));
    expect([largestError(samples, expected), warnings]).toEqual([0, warned(/no valid FLAC/)]);
  });

  test('at random gives samples or an error', async () => {
    const bytes = await flac(await wavOf(signal(24), 24), '-b 256 --no-padding');
    await expectToSurviveMutations(bytes, 100);
  });
});
