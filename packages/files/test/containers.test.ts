// WAV, W64, AIFF, AU and CAF as ordinary tools write them.
import { readFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { noise } from '@pipewire-ts/testing';
import { beforeAll, describe, expect, test } from 'vitest';
import { readAudio } from '../dist/index.js';
import { convert, expectSamples, sndfileSamples, sweepWav } from './containers.js';
import {
  decode,
  expectExactSeeks,
  ffmpegSamples,
  fileOf,
  run,
  scratch,
  streamOf,
} from './tools.js';

const FRAMES = 9001;
let stereo, mono;
beforeAll(async () => {
  [stereo, mono] = [
    await sweepWav({ frames: FRAMES }),
    await sweepWav({ frames: FRAMES, channels: 1 }),
  ];
});
const make = (recipe) => convert(/gsm/.test(recipe) ? mono : stereo, recipe);

describe('uncompressed samples', () => {
  test.each([
    ['ffmpeg wav -c pcm_s24le', 'wav', 'S24'],
    ['ffmpeg wav -c pcm_s32le -rf64 always', 'wav', 'S32'],
    ['ffmpeg wav -rf64 always -seekable 0', 'wav', 'S16'],
    ['ffmpeg wav -c pcm_f32le -seekable 0', 'wav', 'F32'],
    ['ffmpeg wav -c pcm_f64le -write_bext 1', 'wav', 'F64'],
    ['sndfile wav -pcm32', 'wav', 'S32'],
    ['sndfile wav -endian=big', 'wav', 'S16BE'],
    ['sox wav -B -b 24', 'wav', 'S24BE'],
    ['sndfile rf64', 'wav', 'S16'],
    ['sndfile w64 -pcm24', 'w64', 'S24'],
    ['ffmpeg w64 -c pcm_f32le -seekable 0', 'w64', 'F32'],
    ['ffmpeg aiff -seekable 0', 'aiff', 'S16BE'],
    ['ffmpeg aiff -c pcm_s16le -metadata title=odd', 'aiff', 'S16'],
    ['ffmpeg aiff -c pcm_s24be -write_id3v2 1', 'aiff', 'S24BE'],
    ['ffmpeg aiff -c pcm_f32be', 'aiff', 'F32BE'],
    ['sndfile aif -endian=little -pcm24', 'aiff', 'S24'],
    ['sndfile aif -endian=little -pcm32', 'aiff', 'S32'],
    ['sndfile aif -endian=big -pcm24', 'aiff', 'S24BE'],
    ['sox aiff', 'aiff', 'S16BE'],
    ['sox aifc', 'aiff', 'S16BE'],
    ['ffmpeg au', 'au', 'S16BE'],
    ['sox au', 'au', 'S16BE'],
    ['sox au -L', 'au', 'S16'],
    ['sndfile au -endian=little -pcm24', 'au', 'S24'],
    ['sndfile caf', 'caf', 'S16BE'],
    ['sndfile caf -endian=little -pcm24', 'caf', 'S24'],
    ['ffmpeg caf -c pcm_f64be', 'caf', 'F64BE'],
    ['ffmpeg caf -c pcm_f32le -seekable 0', 'caf', 'F32'],
  ])('%s keeps every sample', async (recipe, container, format) => {
    const { file } = await expectSamples(await make(recipe), await sndfileSamples(stereo));
    expect(file).toMatchObject({ container, codec: 'pcm', format, rate: 8000, channels: 2 });
  });

  test.each([
    ['ffmpeg wav -c pcm_u8', 'U8'],
    ['ffmpeg wav -c pcm_mulaw -ac 1', 'ULAW'],
    ['sndfile w64 -alaw', 'ALAW'],
    ['ffmpeg aiff -c pcm_s8 -ac 1 -ar 44100', 'S8'],
    ['sndfile aif -pcmu8', 'U8'],
    ['sndfile aif -ulaw', 'ULAW'],
    ['sndfile au -pcms8', 'S8'],
    ['sndfile au -alaw', 'ALAW'],
    ['sndfile caf -pcms8', 'S8'],
    ['sndfile caf -ulaw', 'ULAW'],
    ['sndfile caf -alaw', 'ALAW'],
  ])('%s has the samples that ffmpeg finds', async (recipe, format) => {
    const file = await make(recipe);
    const read = await expectSamples(file, await ffmpegSamples(file));
    expect([read.file.format, read.rate]).toEqual([format, /-ar/.test(recipe) ? 44100 : 8000]);
  });
});

describe('ADPCM and GSM', () => {
  test.each([
    ['sox wav -e ima-adpcm', 'ima-adpcm'],
    ['sox wav -e ima-adpcm -c 1', 'ima-adpcm'],
    ['ffmpeg w64 -c adpcm_ima_wav', 'ima-adpcm'],
    ['sox wav -e ms-adpcm', 'ms-adpcm'],
    ['sox wav -e ms-adpcm -c 1', 'ms-adpcm'],
    ['sndfile wav -ms-adpcm -endian=big', 'ms-adpcm'],
    ['sndfile w64 -ms-adpcm', 'ms-adpcm'],
    ['sox wav -e gsm', 'gsm'],
    ['sndfile w64 -gsm610', 'gsm'],
    ['sndfile aif -gsm610', 'gsm'],
  ])("%s has libsndfile's samples, without the padding", async (recipe, codec) => {
    const file = await make(recipe);
    const length = FRAMES * (/gsm|-c 1/.test(recipe) ? 1 : 2);
    const read = await expectSamples(file, (await sndfileSamples(file)).subarray(0, length));
    expect([read.file.codec, read.samples.length]).toEqual([codec, length]);
  });

  test("libsndfile's stereo IMA ADPCM, whose fact chunk counts half the frames, is whole", async () => {
    const file = await make('sndfile wav -ima-adpcm');
    await expectSamples(file, await sndfileSamples(file));
  });

  test('GSM with random parameters has the samples of libsndfile', async () => {
    const bytes = readFileSync(await make('sndfile w64 -gsm610'));
    const random = new Uint8Array(noise(800).buffer);
    bytes.set(random, bytes.indexOf('data') + 24);
    const expected = await sndfileSamples(fileOf(bytes, 'w64'));
    await expectSamples(bytes, expected.subarray(0, FRAMES));
  });

  // libsndfile drops the low bits that Apple's decoder and ffmpeg's hand on from packet to packet.
  test.each([
    'sndfile aif -ima-adpcm',
    'ffmpeg aiff -c adpcm_ima_qt -ac 1',
    'ffmpeg caf -c adpcm_ima_qt',
    'ffmpeg caf -c libgsm',
  ])('%s has the samples that ffmpeg finds', async (recipe) => {
    const file = await make(recipe);
    await expectSamples(file, await ffmpegSamples(file));
  });
});

test.each([
  'sndfile w64 -pcm24',
  'sox wav -e ima-adpcm',
  'sox wav -e ms-adpcm',
  'ffmpeg caf -c adpcm_ima_qt',
])('%s seeks exactly', async (recipe) => expectExactSeeks(await make(recipe)));

test.each([
  ['pinknoise', 'sox wav -e gsm'],
  ['pinknoise', 'sndfile aif -gsm610'],
  // The decoder holds a steady tone by its echo alone.
  ['sine 400', 'sox wav -e gsm'],
  ['sine 400', 'sndfile aif -gsm610'],
])('%s from %s seeks exactly', async (sound, recipe) => {
  const long = scratch('wav');
  await run`sox -R -n -r 8000 -b 16 ${long} synth 30 ${sound} vol 0.5`;
  await expectExactSeeks(await convert(long, recipe));
});

test.each([
  ['wav', '5.1(side)', 'SL'],
  ['w64', '4.0', 'RC'],
  ['aiff', '5.1(side)', 'SL'],
  ['aiff', '3.1', 'LFE'],
  ['caf', '3.0', 'FC'],
  ['caf', '6.1', 'RC'],
  ['caf', 'hexagonal', 'RR'],
])('%s in %s keeps the speaker %s', async (extension, layout, speaker) => {
  const only = speaker.replace(/^R/, 'B');
  const file = await make(`ffmpeg ${extension} -af pan=${layout}|${only}=c0`);
  const { samples, positions, channels } = await decode(file);
  expect(positions[samples.findIndex((sample) => sample !== 0) % channels]).toBe(speaker);
});

test.each([
  ['ffmpeg wav -c adpcm_yamaha', 'holds Yamaha ADPCM, which cannot be read from WAV files'],
  ['ffmpeg wav -c g726 -ac 1', 'holds G.726 ADPCM'],
  ['ffmpeg wav -c pcm_s64le', 'holds integers of 64 bits'],
  ['sndfile aif -dwvw16', 'holds DWVW'],
  ['ffmpeg caf -c libopus', 'holds Opus'],
])('%s is named', async (recipe, message) => {
  await expect(decode(await convert(mono, recipe))).rejects.toMatchObject({
    code: 'ERR_UNSUPPORTED',
    message: expect.stringContaining(message),
  });
});

const KINDS = [
  'ffmpeg wav -c pcm_s24le -rf64 always',
  'sndfile wav -pcm32',
  'sox wav -e ima-adpcm',
  'sox wav -e ms-adpcm',
  'sndfile w64 -gsm610',
  'sox aiff',
  'ffmpeg aiff -c adpcm_ima_qt',
  'sndfile au -pcms8',
  'sndfile caf',
];

describe.each(KINDS)('%s', (recipe) => {
  let bytes, whole;
  beforeAll(async () => {
    bytes = readFileSync(await make(recipe));
    whole = (await decode(bytes)).samples;
  });

  test('gives what it has if it is cut short, and warns', async () => {
    const cut = bytes.subarray(0, -601);
    for (const source of [cut, streamOf(cut)]) {
      const { samples, warnings } = await decode(source);
      expect(warnings).toEqual([expect.stringMatching(/^ERR_FILE_CUT_SHORT.* \d+ bytes/)]);
      expect(samples.length).toBeGreaterThan(whole.length / 2);
      expect(
        Buffer.from(samples.buffer).equals(Buffer.from(whole.buffer, 0, samples.byteLength)),
      ).toBe(true);
    }
  });

  test('plays from a pipe before all of it has come', async () => {
    const pipe = new PassThrough();
    pipe.write(bytes.subarray(0, -100));
    const reader = await readAudio(pipe);
    const { samples } = await reader.read();
    await reader.close();
    expect(samples).toEqual(whole.subarray(0, samples.length));
  });

  test('gives samples or one of our errors after any change', async () => {
    const random = new Uint16Array(noise(400, bytes.length).buffer);
    for (let i = 0; i < random.length; i += 5) {
      const [where, what, other, length, kind] = random.subarray(i);
      const changed = Buffer.from(bytes.subarray(0, kind % 4 ? 5000 : length % 200));
      changed[where % 110] = what;
      changed[other % 110] = kind & 16 ? 0xff : 0;
      const outcome = await decode(i % 2 ? streamOf(changed) : changed).catch((error) => error);
      if (!(outcome instanceof Error)) continue;
      // An error with a cause would be a slip of the reader that was caught.
      expect([outcome.name, outcome.cause], `change ${i}`).toEqual(['PipeWireError', undefined]);
    }
  });
});
