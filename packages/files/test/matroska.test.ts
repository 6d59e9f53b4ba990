import { readFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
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
  streamOf,
} from './tools.js';

const FRAMES = 100_011;
const CLUSTER = Buffer.from('1f43b675', 'hex');
const UNKNOWN_SIZE = Buffer.from('01ffffffffffffff', 'hex');
const VIDEO = '-f lavfi -i testsrc=s=32x32:d=2 -c:v mpeg4';
const SMALL_CLUSTERS = '-cluster_time_limit 200 -write_crc32 0';

const make = async (...args) => readFileSync(await ffmpeg(...args));

function clustersIn(bytes) {
  const starts = [];
  for (let at = -1; (at = bytes.indexOf(CLUSTER, at + 1)) >= 0;) starts.push(at);
  return starts;
}

/** As MediaRecorder writes them, the clusters state no size. */
function withoutSizes(bytes) {
  const starts = clustersIn(bytes);
  const bodies = starts.map((at, i) =>
    bytes.subarray(at + 4 + Math.clz32(bytes[at + 4]) - 23, starts[i + 1]),
  );
  return Buffer.concat([
    bytes.subarray(0, starts[0]),
    ...bodies.flatMap((body) => [CLUSTER, UNKNOWN_SIZE, body]),
  ]);
}

let wav, opus, live;
beforeAll(async () => {
  wav = await noiseWav({ frames: FRAMES });
  const file = await ffmpeg(wav, 'opus', '', '-stream_loop 5');
  opus = await make(file, 'webm', `-c copy ${SMALL_CLUSTERS}`);
  live = withoutSizes(await make(file, 'webm', `-c copy -live 1 ${SMALL_CLUSTERS}`));
});

describe('Matroska and WebM', () => {
  test.each([
    ['webm', '-c:a libopus', 'opus', 2e-3],
    ['webm', '-c:a libvorbis', 'vorbis', 1e-5],
    ['mkv', `${VIDEO} -c:a aac -aac_pns 0 -aac_coder fast`, 'aac', 1e-5, 1024],
    ['mka', '-c:a flac', 'flac', 0],
    ['mka', '-c:a alac', 'alac', 0],
    ['mka', '-c:a libmp3lame', 'mp3', 1e-4, 1105],
    ['mka', '-c:a pcm_f32le', 'pcm', 0],
    ['mka', '-c:a pcm_s24be', 'pcm', 0],
  ])('%s %s decodes as with ffmpeg', async (extension, options, codec, tolerance, delay = 0) => {
    const path = await ffmpeg(wav, extension, options);
    // ffmpeg plays the delay that it states for AAC and MP3.
    const expected = (await ffmpegSamples(path)).subarray(2 * delay);
    for (const source of [path, streamOf(readFileSync(path))]) {
      const { samples, file, warnings, duration } = await decode(source);
      expect([file.container, file.codec, warnings]).toEqual([
        extension === 'webm' ? 'webm' : 'matroska',
        codec,
        [],
      ]);
      expect(duration).toBeCloseTo(FRAMES / 48_000, 1);
      expect(largestError(samples, expected)).toBeLessThanOrEqual(tolerance);
    }
  });

  test.each([
    'libvorbis',
    'aac -aac_pns 0 -aac_coder fast',
    'flac',
    'alac',
    'libmp3lame -ar 44100',
  ])('%s seeks exactly', async (codec) => {
    const path = await ffmpeg(wav, 'mka', `-ac 1 -ar 11025 -c:a ${codec}`, '-stream_loop 7');
    await expectExactSeeks(path, 1e-6);
  });

  test('a live recording without sizes, duration or cues reads and seeks', async () => {
    const { samples, warnings, duration } = await decode(live);
    expect([largestError(samples, (await decode(opus)).samples), warnings]).toEqual([0, []]);
    expect([samples.length, duration]).toEqual([
      12 * FRAMES,
      expect.closeTo((6 * FRAMES) / 48_000, 1),
    ]);
    await expectExactSeeks(live, 1e-4);
  });

  test('plays from a pipe that stays open', async () => {
    const pipe = new PassThrough();
    pipe.write(live.subarray(0, 2000));
    const reader = await readAudio(pipe);
    expect((await reader.read()).frames).toBe(960 - 312);
    await reader.close();
  });

  test.each([
    ['Xiph', 0x82, [2, 255, 45, 200], 24],
    ['fixed', 0x84, [2], 76],
    ['EBML', 0x86, [2, 0x41, 0x2c, 0x5f, 0x9b], 24],
  ])('splits a block with %s lacing', async (_, flags, sizes, rest) => {
    const pcm = await make(wav, 'mka', '-t 0.1 -c:a pcm_s16le -live 1');
    const data = readFileSync(wav).subarray(44, 44 + 500 + rest);
    const block = Buffer.from([0xa3, 0, 0, 0x81, 0, 0, flags, ...sizes, ...data]);
    block.writeUInt16BE(0x4000 + block.length - 3, 1);
    const bytes = Buffer.concat([
      pcm.subarray(0, clustersIn(pcm)[0]),
      CLUSTER,
      UNKNOWN_SIZE,
      Buffer.from([0xe7, 0x81, 0]),
      block,
    ]);
    const sizesRead = [];
    for await (const { frames } of await readAudio(bytes)) sizesRead.push(4 * frames);
    expect(sizesRead).toEqual(sizes.length > 1 ? [300, 200, 24] : [192, 192, 192]);
    expect(largestError((await decode(bytes)).samples, await ffmpegSamples(fileOf(bytes)))).toBe(0);
  });

  test('keeps its time through a lost cluster', async () => {
    const at = clustersIn(opus)[3];
    const bytes = Buffer.from(opus).fill(0x55, at, at + 99);
    const { samples, warnings } = await decode(streamOf(bytes));
    expect(warnings).toEqual([expect.stringMatching(`DAMAGED.*no block at byte ${at}`)]);
    const expected = (await decode(opus)).samples;
    expect(largestError(samples.subarray(300_000), expected.subarray(300_000))).toBeLessThan(1e-4);
    await expectExactSeeks(bytes, 1e-4);
  });

  test('fills a pause between blocks with silence, and warns', async () => {
    const starts = clustersIn(live);
    const bytes = Buffer.concat([live.subarray(0, starts[3]), live.subarray(starts[9])]);
    const { samples, warnings } = await decode(bytes);
    expect([samples.length, warnings]).toEqual([
      12 * FRAMES,
      [expect.stringMatching(/no audio for a while/)],
    ]);
  });

  test('takes a jump of over 30 seconds for a splice, and warns', async () => {
    const jump = '-c copy -bsf:a setts=ts=TS+60000*gt(N\\,99)';
    const { samples, warnings } = await decode(await ffmpeg(fileOf(opus), 'webm', jump));
    expect(warnings).toEqual([expect.stringMatching(/no audio for a while/)]);
    expect(largestError(samples, (await decode(opus)).samples)).toBe(0);
  });

  test('is cut short only if it states its size', async () => {
    const cut = async (bytes) => (await decode(bytes.subarray(0, 20_000))).warnings;
    expect(await cut(opus)).toEqual([expect.stringMatching(/CUT_SHORT/)]);
    expect(await cut(live)).toEqual([expect.stringMatching(/DAMAGED.*ends within a block/)]);
  });

  test('names what it does not read', async () => {
    await expect(decode(await make(wav, 'mka', '-t 0.1 -c:a ac3'))).rejects.toThrow('holds AC-3');
    await expect(decode(await make(wav, 'mkv', `${VIDEO} -an`))).rejects.toThrow(
      'has no audio track',
    );
    expect((await decode(Buffer.concat([live, live]))).warnings).toEqual([
      expect.stringMatching(/second Matroska file/),
    ]);
  });

  test.each(['libopus', 'libvorbis'])('%s survives mutations', async (codec) => {
    await expectToSurviveMutations(await make(wav, 'webm', `-t 0.25 -c:a ${codec}`));
  });
});
