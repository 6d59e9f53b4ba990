// arecord's headers do not always tell how its samples are stored.
import { readFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { Child, noise, soundTools } from '@pipewire-ts/testing';
import { describe, expect, test } from 'vitest';
import { readAudio } from '../dist/index.js';
import { convert, expectSamples, patch } from './containers.js';
import { decode, fileOf, largestError, run, samplesIn, scratch, streamOf } from './tools.js';

const [RATE, FRAMES] = [8000, 12_000];
const RAISED = expect.stringMatching(/only the low 24 .* raised by 48 dB/);
const IN_DOUBT = expect.stringMatching(/only the low 24 .* may be 48 dB too quiet/);

/** Records the `samples` from an ALSA device that needs no card. */
async function arecord(samples, format, type = 'wav') {
  const device = `pcm.!default { type file slave.pcm { type null } file "/dev/null" infile "${fileOf(samples)}" }`;
  const file = scratch(type);
  const args = `-q -t ${type} -f ${format} -r ${RATE} -s ${FRAMES} ${file}`.split(' ');
  const env = { ...process.env, ALSA_CONFIG_PATH: fileOf(device) };
  await new Child(...soundTools.command('arecord', args), env).output();
  return readFileSync(file);
}

/** 24-bit noise after some silence. */
const signal = Int32Array.from(noise(FRAMES), (x, i) => (i < 2000 ? 0 : (x << 7) + (i % 128)));
const floats = (integers, bits) => Float32Array.from(integers, (x) => x / 2 ** (bits - 1));

async function expectBoth(bytes, expected, ...expectedWarnings) {
  for (const source of [bytes, streamOf(bytes)]) {
    const { samples, warnings } = await decode(source);
    expect([largestError(samples, expected), warnings]).toEqual([0, expectedWarnings]);
  }
}

/** 24-bit samples of what sox's synth effect makes. */
async function synth(effects) {
  const file = scratch('s32');
  await run`sox -R -r ${RATE} -n ${file} synth ${FRAMES / RATE} ${effects}`;
  return samplesIn(file, Int32Array).map((x) => x >> 8);
}

describe.each([
  ['1.2.14', (bytes) => bytes, [RAISED]],
  ['1.2.8', (bytes) => patch(bytes, 'fmt ', 22, '\x18'), []],
  ['1.2.16', (bytes) => patch(bytes, 'fmt ', 16, '\xc0\x5d\0\0\x03'), []],
])('S24_LE with the header of alsa-utils %s has its full level', (_, edit, warnings) => {
  test.each([
    ['loud noise', () => signal],
    ['a tone', () => synth('sine 440 vol 0.1')],
    ['a square wave', () => synth('square 110 vol 0.1')],
    ['bursts', () => synth('pinknoise tremolo 4 100 vol 0.1')],
  ])('for %s of 24 and 16 bits', async (_, make) => {
    const fine = await make();
    for (const samples of [fine, fine.map((x) => x & ~0xff)])
      await expectBoth(edit(await arecord(samples, 'S24_LE')), floats(samples, 24), ...warnings);
  });

  test('from a driver that leaves the top byte 0', async () => {
    const recorded = await arecord(
      signal.map((x) => x & 0xffffff),
      'S24_LE',
    );
    await expectBoth(edit(recorded), floats(signal, 24), ...warnings);
  });
});

test('20 bits at the bottom of 32 have their full level', async () => {
  const narrow = signal.map((x) => x >> 4);
  const recorded = patch(await arecord(narrow, 'S32_LE'), 'fmt ', 22, '\x14');
  await expectBoth(recorded, floats(narrow, 20));
});

test('S24_LE in a stream is raised soon after a sound follows the hiss of a room', async () => {
  const [hiss, tone] = [await synth('pinknoise vol -60dB'), await synth('sine 440 vol 0.3')];
  const [quiet, loud] = [await arecord(hiss, 'S24_LE'), await arecord(tone, 'S24_LE')];
  const bytes = Buffer.concat([patch(quiet, 'data', 4, '\0\0\0\x80'), loud.subarray(44)]);
  const { samples, warnings } = await decode(streamOf(bytes));
  const error = largestError(samples.subarray(FRAMES + 1024), floats(tone, 24).subarray(1024));
  expect([error, warnings]).toEqual([0, [RAISED]]);
});

// The plain 32-bit files of libsndfile and of Python's wave module have the same header.
test.each([
  ['a quiet room from a 24-bit card', 'pinknoise vol -55dB', (x) => x << 8, IN_DOUBT],
  ['a quiet room in all 32 bits', 'whitenoise vol -12dB', (x) => x, IN_DOUBT],
  [
    'a quiet room with a click',
    'pinknoise vol -70dB',
    (x, i) => (i === 999 ? 30_000 : x) << 8,
    IN_DOUBT,
  ],
  ['a quiet tone of 16 bits', 'sine 440 vol -55dB', (x) => (x >> 8) << 16],
  ['a quiet tone of 20 bits', 'sine 440 vol -55dB', (x) => (x >> 4) << 12],
  ["a quiet tone in PipeWire's 25 bits", 'sine 440 vol -55dB', (x) => x << 7],
  ['a tone at -100 dB', 'sine 440 vol -52dB', (x) => x, IN_DOUBT],
])('S32_LE of %s keeps its level', async (_, effects, widen, ...expected) => {
  const wide = (await synth(effects)).map(widen);
  const recorded = await arecord(wide, 'S32_LE');
  for (const source of [recorded, streamOf(recorded)]) {
    const { samples, warnings } = await decode(source, { format: 'S32' });
    expect([largestError(samples, wide), warnings]).toEqual([0, expected]);
  }
});

test('S24_LE that cannot be told from a quiet room is not too quiet without a word', async () => {
  const hiss = await synth('pinknoise vol 0.1');
  await expectBoth(await arecord(hiss, 'S24_LE'), floats(hiss, 32), IN_DOUBT);
});

test('S32_LE from a 24-bit card keeps its level after a quiet start', async () => {
  const wide = signal.map((x, i) => (i < FRAMES - 100 ? x >> 9 : x) << 8);
  await expectSamples(await arecord(wide, 'S32_LE'), floats(wide, 32));
});

test('S32_LE with a quiet start in all its bits is right in a file, and never wraps in a stream', async () => {
  const wide = signal.map((x, i) => (i < FRAMES - 100 ? x : x << 8));
  const recorded = await arecord(wide, 'S32_LE');
  const whole = await decode(recorded, { format: 'S32' });
  expect([largestError(whole.samples, wide), whole.warnings]).toEqual([0, []]);
  const streamed = await decode(streamOf(recorded), { format: 'S32' });
  expect(streamed.samples.subarray(-100)).toEqual(wide.subarray(-100));
  expect(streamed.warnings).toEqual([RAISED, expect.stringMatching('all 32 bits after all')]);
});

test('a quiet 32-bit file with an extensible header keeps its level', async () => {
  const file = await convert(fileOf(await arecord(signal, 'S32_LE'), 'wav'), 'sox wav -b 32');
  const { samples, warnings } = await decode(file, { format: 'S32' });
  expect([largestError(samples, signal), warnings]).toEqual([0, []]);
});

test('silence in a live stream of 32 bits is not held back', async () => {
  const pipe = new PassThrough();
  pipe.write((await arecord(signal, 'S24_LE')).subarray(0, 44 + 400));
  const reader = await readAudio(pipe);
  expect((await reader.read()).frames).toBe(100);
  await reader.close();
});

test("Cool Edit's floats, which have the header of older S24_LE files, are named", async () => {
  const recorded = patch(await arecord(Float32Array.from(signal), 'S32_LE'), 'fmt ', 22, '\x18');
  await expect(decode(recorded)).rejects.toThrow("holds Cool Edit's floats");
});

test('U8 in an AU file, whose header says signed, is not distorted', async () => {
  const narrow = signal.map((x) => x >> 16);
  const recorded = await arecord(
    Uint8Array.from(narrow, (x) => x + 128),
    'U8',
    'au',
  );
  await expectBoth(recorded, floats(narrow, 8), expect.stringMatching('look unsigned'));
});
