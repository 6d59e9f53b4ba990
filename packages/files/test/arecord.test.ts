// arecord's headers do not always tell how its samples are stored.
import { readFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { Child, noise, soundTools } from '@pipewire-ts/testing';
import { expect, test } from 'vitest';
import { readAudio } from '../dist/index.js';
import { convert, expectSamples, patch } from './containers.js';
import { decode, fileOf, largestError, scratch, streamOf } from './tools.js';

const [RATE, FRAMES] = [8000, 12_000];
const RAISED = expect.stringMatching(/only the low 24 .* raised by 48 dB/);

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

async function expectBoth(bytes, expected, warning) {
  for (const source of [bytes, streamOf(bytes)]) {
    const { samples, warnings } = await decode(source);
    expect([largestError(samples, expected), warnings]).toEqual([0, [warning]]);
  }
}

test('S24_LE has its full level', async () => {
  await expectBoth(await arecord(signal, 'S24_LE'), floats(signal, 24), RAISED);
});

test('S24_LE from a driver that leaves the top byte 0 has its full level', async () => {
  const recorded = await arecord(
    signal.map((x) => x & 0xffffff),
    'S24_LE',
  );
  await expectBoth(recorded, floats(signal, 24), RAISED);
});

test('S24_LE with the 24 bits that older releases state has its full level', async () => {
  const recorded = patch(await arecord(signal, 'S24_LE'), 'fmt ', 22, '\x18');
  await expectBoth(recorded, floats(signal, 24), RAISED);
});

test('20 bits at the bottom of 32 have their full level', async () => {
  const narrow = signal.map((x) => x >> 4);
  const recorded = patch(await arecord(narrow, 'S32_LE'), 'fmt ', 22, '\x14');
  await expectBoth(recorded, floats(narrow, 20), expect.stringMatching('raised by 72 dB'));
});

test('S24_LE from a 16-bit source is raised in a file, and is warned of in a stream', async () => {
  const coarse = signal.map((x) => x & ~0xff);
  const recorded = await arecord(coarse, 'S24_LE');
  const { samples, warnings } = await decode(recorded);
  expect([largestError(samples, floats(coarse, 24)), warnings]).toEqual([0, [RAISED]]);
  expect((await decode(streamOf(recorded))).warnings).toEqual([expect.stringMatching('too quiet')]);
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
