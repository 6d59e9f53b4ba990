import { closeSync, ftruncateSync, openSync, readFileSync, statSync, writeSync } from 'node:fs';
import { PassThrough, Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { noise } from '@pipewire-ts/testing';
import { describe, expect, test } from 'vitest';
import { readAudio, writeAudio } from '../dist/index.js';
import { aiff, caf } from '../src/write/pcm/apple.js';
import { au } from '../src/write/pcm/au.js';
import { w64, wav } from '../src/write/pcm/wav.js';
import { ffmpeg, ffmpegSamples, fileOf, largestError, run, samplesIn, scratch } from './tools.js';
import { decode, streamOf } from './tools.js';
import { expectFlawless, LOSSLESS, LOSSY, printed, signalToNoise } from './written.js';
import { framesIn, sndfileSamples, sweeps } from './written.js';

const STEREO = { rate: 48_000, channels: 2 };

async function written(extension, samples, options) {
  const file = scratch(extension);
  await writeAudio(file, samples, { ...STEREO, ...options });
  return file;
}

async function piped(container, samples, options) {
  const pipe = new PassThrough();
  const writing = writeAudio(pipe, samples, { ...STEREO, container, ...options });
  return fileOf((await Promise.all([buffer(pipe), writing]))[0], container);
}

const probe = async (file, entries) =>
  (await run`ffprobe -v error -of csv=p=0 -show_entries ${`stream=${entries}`} ${file}`).trim();

describe('lossless files', () => {
  // 8 bits hold these exactly. An odd count of odd frames needs a byte of padding.
  const coarse = Float32Array.from(noise(3 * 5001), (sample) => (sample >> 9) / 128);

  // prettier-ignore
  test.each([
    ['wav', 'U8', 'pcm_u8'], ['wav', 'S24', 'pcm_s24le'], ['wav', 'F64', 'pcm_f64le'],
    ['rf64', 'S16', 'pcm_s16le'], ['w64', 'S24', 'pcm_s24le'], ['w64', 'F32', 'pcm_f32le'],
    ['aiff', 'S8', 'pcm_s8'], ['aiff', 'S24', 'pcm_s24be'], ['aiff', 'F32', 'pcm_f32be'],
    ['aifc', 'S16', 'pcm_s16be'], ['aifc', 'F64', 'pcm_f64be'],
    ['au', 'S8', 'pcm_s8'], ['au', 'S32', 'pcm_s32be'], ['au', 'F32', 'pcm_f32be'],
    ['caf', 'S8', 'pcm_s8'], ['caf', 'S24', 'pcm_s24le'], ['caf', 'F64', 'pcm_f64le'],
    ['flac', 'S8', 'flac'], ['flac', 'S24', 'flac'],
  ])('%s holds %s exactly', async (extension, fileFormat, codec) => {
    const file = await written(extension, coarse, { fileFormat, channels: 3, rate: 44_100 });
    const output = scratch('raw');
    const report = await printed('ffmpeg', '-xerror', '-i', file, '-f', 'f32le', output);
    expect(report).toMatch(new RegExp(`Audio: ${codec}.*, 44100 Hz, 2.1`));
    expect(largestError(samplesIn(output), coarse)).toBe(0);
    expect(largestError(await sndfileSamples(file), coarse)).toBeLessThan(2 ** -30);
    await expectFlawless(file);
  });

  test.each([
    ['wav', 'ALAW'],
    ['w64', 'ULAW'],
    ['aiff', 'ULAW'],
    ['au', 'ALAW'],
    ['caf', 'ULAW'],
    ['flac', 'ALAW'],
  ])('%s takes every code of %s', async (extension, format) => {
    const codes = Uint8Array.from({ length: 256 }, (_, code) => code);
    const expected = await ffmpegSamples(
      fileOf(codes),
      `-f ${format === 'ALAW' ? 'alaw' : 'mulaw'}`,
    );
    const file = await written(extension, codes, { format, rate: 8000, channels: 1 });
    expect(largestError(await ffmpegSamples(file), expected)).toBe(0);
    expect(largestError(await sndfileSamples(file), expected)).toBe(0);
  });

  test('integers clip floats that are too loud, and take those that are no number as silence', async () => {
    const wild = Float32Array.of(1, -1.5, 1e30, NaN, Infinity, -Infinity);
    const file = await written('flac', wild, { fileFormat: 'S16' });
    expect([...(await sndfileSamples(file, Int16Array))]).toEqual([32767, -32768, 32767, 0, 0, 0]);
  });

  test('keeps all 32 bits, also through a change of order, and gives FLAC 24', async () => {
    const wide = new Int32Array(noise(4000).buffer);
    const file = await written('aiff', wide, { positions: ['FR', 'FL'] });
    expect(await sndfileSamples(file, Int32Array)).toEqual(wide.map((_, i) => wide[i ^ 1]));
    expect(await probe(await written('flac', sweeps(100)), 'bits_per_raw_sample')).toBe('24');
  });

  test.each(LOSSLESS)(
    '%s goes through a pipe, and one array states its length',
    async (container) => {
      const options = { channels: 3, fileFormat: 'S24' };
      const open = await piped(container, [coarse], options);
      expect(largestError(await ffmpegSamples(open, '-noxerror'), coarse)).toBe(0);
      const [whole, file] = await Promise.all(
        [piped, written].map((f) => f(container, coarse, options)),
      );
      const unsigned = (path) => readFileSync(path).fill(0, 26, container === 'flac' ? 42 : 26);
      expect(unsigned(whole).equals(unsigned(file))).toBe(true);
    },
  );

  test.each(Object.entries({ wav, w64, au, caf }))(
    '%s goes on past 4 GiB',
    async (extension, type) => {
      const format = extension === 'au' ? 'S16BE' : 'S16';
      const { framing } = await type.createEncoder({ ...STEREO, format });
      const frames = 2 ** 30 + 48_000;
      const header = framing.header({ frames, bytes: 4 * frames });
      const file = fileOf(header, extension);
      const fd = openSync(file, 'r+');
      ftruncateSync(fd, header.length + 4 * frames);
      writeSync(fd, Buffer.of(64, 64), 0, 2, header.length + 4 * frames - 2);
      closeSync(fd);
      const tail = await ffmpegSamples(file, '-ss 22370');
      expect([tail.length / 2, tail.at(-1)]).toEqual([frames - 22_370 * 48_000, 0x4040 / 0x8000]);
      expect(await framesIn(file)).toBe(frames);
    },
  );

  test('WAV turns into RF64 only when it must', async () => {
    const { framing } = await wav.createEncoder({ ...STEREO, format: 'S16' });
    const markAt = (frames) =>
      framing.header({ frames, bytes: 4 * frames }).toString('latin1', 0, 4);
    expect([2 ** 30 - 19, 2 ** 30 - 18].map(markAt)).toEqual(['RIFF', 'RF64']);
  });

  test('AIFF ends at its limit with an error', async () => {
    const { framing, maxFrames } = await aiff.createEncoder({ ...STEREO, format: 'S16BE' });
    const header = framing.header({ frames: maxFrames.file, bytes: 4 * maxFrames.file });
    expect(header.readUInt32BE(4) + 8).toBe(header.length + 4 * maxFrames.file);
    expect(header.readUInt32BE(4)).toBeGreaterThan(2 ** 32 - 16);

    let [announced, size] = [undefined, 0];
    const write = (bytes, _, done) => {
      announced ??= bytes.readUInt32BE(4) + 8;
      size += bytes.length;
      done();
    };
    const pipe = new Writable({ write });
    const chunks = Array(600).fill(new Int8Array(1 << 22));
    await expect(writeAudio(pipe, chunks, { ...STEREO, container: 'aiff' })).rejects.toMatchObject({
      code: 'EFBIG',
      message: expect.stringContaining("AIFF's limit of 2 GiB"),
    });
    expect([size, pipe.writableFinished]).toEqual([announced, true]);
  });
});

describe('lossy files', () => {
  /** Decodes with the codec's own tool, at the rate that the file names. */
  async function decoded(file) {
    const output = scratch('wav');
    if (file.endsWith('opus')) await run`opusdec --quiet --no-dither ${file} ${output}`;
    else if (file.endsWith('ogg')) await run`oggdec -Q -o ${output} ${file}`;
    else await run`mpg123.bin -q -w ${output} ${file}`;
    return sndfileSamples(output);
  }

  // A shift by one frame would leave less than 30 dB at 48 kHz, and far less at low rates.
  test.each([
    ['ogg', 44_100, 2, 61_001],
    ['ogg', 8000, 1, 9001],
    ['ogg', 192_000, 1, 50_001],
    ['opus', 48_000, 2, 61_001],
    ['opus', 44_100, 1, 30_001],
    ['opus', 16_000, 1, 16_000],
    ['mp3', 44_100, 2, 61_001],
    ['mp3', 22_050, 1, 20_160],
    ['mp3', 8000, 2, 9001],
  ])(
    '%s at %d Hz has the exact length, and no delay',
    async (extension, rate, channels, frames) => {
      const samples = sweeps(frames, channels, rate);
      const file = await written(extension, samples, { rate, channels });
      await expectFlawless(file);
      expect(signalToNoise(await decoded(file), samples)).toBeGreaterThan(24);
    },
  );

  test.each(LOSSY)(
    '%s is the same for ffmpeg and libsndfile, also from a pipe',
    async (container) => {
      const samples = sweeps(70_001);
      const file = await piped(container, samples);
      expect(signalToNoise(await ffmpegSamples(file), samples)).toBeGreaterThan(24);
      expect(signalToNoise(await sndfileSamples(file), samples)).toBeGreaterThan(24);
      // MP3 cannot state its delay and padding when the length comes too late.
      const [delay, padding] = container === 'mp3' ? [2 * 1105, 2 * 1200] : [0, 0];
      const open = (await ffmpegSamples(await piped(container, [samples]))).subarray(delay);
      expect(open.length - samples.length).toBeLessThanOrEqual(padding);
      expect(signalToNoise(open.subarray(0, samples.length), samples)).toBeGreaterThan(24);
    },
  );

  test.each(LOSSY)('%s takes one frame, none, and floats that are no sound', async (extension) => {
    expect(await decoded(await written(extension, sweeps(1)))).toHaveLength(2);
    expect(await decoded(await written(extension, sweeps(0)))).toHaveLength(0);
    const wild = sweeps(9000).map((x, i) => [NaN, Infinity, -1e30, x][i % 4]);
    expect(await decoded(await written(extension, wild))).toHaveLength(wild.length);
  });

  test.each([
    ['mp3', 96_000, 48_000],
    ['mp3', 7000, 8000],
    ['ogg', 384_000, 192_000],
  ])('%s resamples %d Hz to %d Hz', async (extension, rate, fileRate) => {
    const file = await written(extension, sweeps(rate / 2, 1, rate), { rate, channels: 1 });
    const expected = sweeps(fileRate / 2, 1, fileRate);
    expect(signalToNoise(await decoded(file), expected)).toBeGreaterThan(20);
  });

  test.each(LOSSY)('%s follows the bitrate', async (extension) => {
    for (const bitrate of [64_000, 256_000]) {
      const file = await written(
        extension,
        noise(2 * 96_000).map((x) => x >> 3),
        { bitrate },
      );
      const stated =
        extension === 'ogg' ? Number(await probe(file, 'bit_rate')) : 4 * statSync(file).size;
      expect(Math.abs(Math.log(stated / bitrate))).toBeLessThan(0.25);
    }
  });

  test('Vorbis follows the bitrate also at a rate for which libvorbis states none', async () => {
    const second = noise(2 * 96_000).map((x) => x >> 3);
    for (const bitrate of [64_000, 160_000]) {
      const [empty, { size }] = await Promise.all(
        [second.subarray(0, 0), second].map(async (given) =>
          statSync(await written('ogg', given, { rate: 96_000, bitrate })),
        ),
      );
      expect(Math.abs(Math.log((8 * (size - empty.size)) / bitrate))).toBeLessThan(0.25);
    }
  });

  test('MP3 has room for its tags at the lowest bitrate', async () => {
    const file = await written('mp3', sweeps(9001, 2, 24_000), { rate: 24_000, bitrate: 8000 });
    expect(await decoded(file)).toHaveLength(2 * 9001);
  });
});

test.each([...LOSSLESS, ...LOSSY])(
  'readAudio reads our %s back at its exact length, without a warning',
  async (container) => {
    const isLossy = LOSSY.includes(container);
    for (const [frames, channels] of [
      [0, 2],
      [1, 1],
      [30_001, isLossy ? 2 : 3],
    ]) {
      // 24 bits hold these exactly.
      const samples = sweeps(frames, channels).map((x) => Math.round(x * 2 ** 23) / 2 ** 23);
      const files = [await written(container, samples, { channels })];
      // MP3 in a pipe cannot state its delay.
      if (container !== 'mp3') files.push(await piped(container, [samples], { channels }));
      for (const source of files.flatMap((file) => [file, streamOf(readFileSync(file))])) {
        const got = await decode(source);
        expect([got.warnings, got.channels, got.samples.length]).toEqual([
          [],
          channels,
          samples.length,
        ]);
        if (!isLossy) expect(largestError(got.samples, samples)).toBe(0);
        else if (frames > 1) expect(signalToNoise(got.samples, samples)).toBeGreaterThan(24);
      }
    }
  },
);

describe('speakers', () => {
  /** The channels of `samples` in another order. */
  const arranged = (samples, from, to) =>
    samples.map((_, i) => samples[i - (i % to.length) + from.indexOf(to[i % to.length])]);

  test.each([
    ...['wav', 'w64', 'aiff', 'caf', 'flac', 'opus'].map((name) => [
      name,
      'RR FC FL LFE RL FR',
      '5.1',
    ]),
    ['opus', 'SL SR FL FR RL RR LFE FC', '7.1'],
    ['opus', 'FL FR FC LFE RC SL SR', '6.1'],
    ['opus', 'FL FR FC', '3.0'],
    ['wav', 'RR RL', '2 channels (BL+BR)'],
    ['mp3', 'FR FL', 'stereo'],
  ])('%s puts %s where ffmpeg looks for them', async (extension, names, layout) => {
    const positions = names.split(' ');
    const samples = sweeps(12_000, positions.length);
    const file = await written(extension, samples, {
      positions,
      channels: undefined,
      fileFormat: 'S16',
    });
    expect(await probe(file, 'channel_layout')).toBe(layout);
    const order = 'FL FR FC LFE RL RR RC SL SR'.split(' ').filter((name) => names.includes(name));
    const expected = arranged(samples, positions, order);
    expect(signalToNoise(await ffmpegSamples(file), expected)).toBeGreaterThan(20);
  });

  test('Opus takes 64 unnamed channels at any bitrate', async () => {
    const samples = sweeps(4000, 64);
    const file = await written('opus', samples, { channels: 64, bitrate: 20_000_000 });
    expect(signalToNoise(await sndfileSamples(file), samples)).toBeGreaterThan(20);
  });

  test('warns of positions that a file cannot state, and keeps the order on request', async () => {
    const [samples, warnings] = [noise(300), []];
    const options = { channels: 3, onWarning: ({ message }) => warnings.push(message) };
    const files = [
      await written('au', samples, { ...options, positions: ['FC', 'FL', 'FR'] }),
      await written('wav', samples, {
        ...options,
        positions: ['FC', 'FL', 'FR'],
        keepChannelOrder: true,
      }),
      await written('flac', samples, { ...options, positions: ['AUX0', 'AUX1', 'AUX2'] }),
    ];
    for (const file of files) expect(await sndfileSamples(file, Int16Array)).toEqual(samples);
    expect(warnings).toEqual([expect.stringContaining('AU cannot state the positions FC, FL, FR')]);
  });

  test.each(LOSSY)('%s keeps the order of a stereo pair on request', async (extension) => {
    const samples = sweeps(6000);
    const options = { positions: ['FR', 'FL'], keepChannelOrder: true };
    const got = await decode(await written(extension, samples, options));
    expect(signalToNoise(got.samples, samples)).toBeGreaterThan(20);
  });

  test('a reader hands its layout on', async () => {
    const source = await ffmpeg('anoisesrc=d=0.1', 'wav', '-af pan=5.1(side)|c4=c0', '-f lavfi');
    const file = scratch('flac');
    await writeAudio(file, await readAudio(source));
    expect(await probe(file, 'channel_layout')).toBe('5.1(side)');
    expect(largestError(await ffmpegSamples(file), await ffmpegSamples(source))).toBe(0);
  });
});
