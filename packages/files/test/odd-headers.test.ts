// Headers that no tool of the test rig writes, made by editing those that one does.
import { readFileSync, truncateSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { readAudio } from '../dist/index.js';
import {
  convert,
  expectSamples,
  latin1,
  patch,
  sndfileSamples,
  splice,
  sweepWav,
  u32,
} from './containers.js';
import { decode, fileOf } from './tools.js';

const files = {};
let samples;
beforeAll(async () => {
  const wav = await sweepWav({ frames: 2001 });
  samples = await sndfileSamples(wav);
  files.wav = readFileSync(wav);
  for (const [name, recipe] of Object.entries({
    wav24: 'sndfile wav -pcm24',
    wav32: 'sndfile wav -pcm32',
    wavex: 'sndfile wavex -pcm32',
    rf64: 'sndfile rf64',
    adpcm: 'sox wav -e ms-adpcm',
    w64: 'sndfile w64',
    aiff: 'sndfile aif',
    aifc: 'sndfile aif -endian=little -pcm24',
    float: 'ffmpeg aiff -c pcm_f32be',
    au: 'sndfile au',
    caf: 'ffmpeg caf',
    caf32: 'ffmpeg caf -c pcm_s32be',
  }))
    files[name] = readFileSync(await convert(wav, recipe));
});

const append = (text) => (bytes) => splice(bytes, bytes.length, text);
const before = (name, text) => (bytes) => splice(bytes, bytes.indexOf(name), text);
const set = (name, offset, text) => (bytes) => patch(bytes, name, offset, text);
const moveToEnd = (name, size) => (bytes) => {
  const at = bytes.indexOf(name);
  return Buffer.concat([splice(bytes, at, '', size), bytes.subarray(at, at + size)]);
};

test.each([
  ['wav', 'an odd-sized chunk', before('data', 'note\x03\0\0\0abc\0')],
  ['wav', 'no padding after one', before('data', 'note\x03\0\0\0abc')],
  ['wav', 'a letter as padding', before('data', 'note\x03\0\0\0abcd')],
  ['wav', 'a chunk whose size is too small', before('data', 'note\x02\0\0\0ab\0\0')],
  ['wav', 'a chunk after the data', append('note\x02\0\0\0ab')],
  ['wav', 'a large chunk after the data', append(`id3 \0\x08\0\0${'\x99'.repeat(2048)}`)],
  ['wav', 'zeros after the data', append('\0'.repeat(2048))],
  ['wav', 'an ID3v1 tag', append('TAG'.padEnd(128))],
  ['wav', 'fmt after data', moveToEnd('fmt ', 24)],
  ['wav', 'sizes of 0', (bytes) => patch(patch(bytes, 'RIFF', 4, u32(0)), 'data', 4, u32(0))],
  ['wav', 'a data size of 0 alone', set('data', 4, u32(0))],
  ['wav', "arecord's size for a pipe", set('data', 4, '\0\0\0\x80')],
  ['wav', 'a RIFF size that is too small', set('RIFF', 4, '\x08\0\0\0')],
  ['wav', 'a block size of 0', set('fmt ', 20, '\0')],
  ['wav', 'the block size of one channel', set('fmt ', 20, '\x02')],
  ['wav', 'a block size that is too large', set('fmt ', 20, '\x10')],
  ['wav', '12 bits', set('fmt ', 22, '\x0c')],
  ['wav24', '20 bits', set('fmt ', 22, '\x14')],
  ['wav24', 'the block size of 32 bits', set('fmt ', 20, '\x08')],
  ['wav32', '24 bits at the top', set('fmt ', 22, '\x18')],
  ['wavex', '24 valid bits', set('fmt ', 26, '\x18')],
  ['wavex', '24 bits in blocks for 32', set('fmt ', 22, '\x18')],
  ['rf64', 'the mark BW64', set('RF64', 0, 'BW64')],
  ['w64', 'an odd-sized chunk', before('data', `${'\x9f'.repeat(16)}\x19${'\0'.repeat(15)}`)],
  ['aiff', 'SSND before COMM', moveToEnd('COMM', 26)],
  ['aiff', '12 bits', set('COMM', 15, '\x0c')],
  ['aiff', 'too few frames in COMM', set('COMM', 10, u32(7))],
  ['aiff', 'an offset', (b) => splice(b, b.indexOf('SSND') + 4, `${u32(8018, 6, 0)}offset`, 12)],
  ['aifc', 'the type 42ni', set('COMM', 26, '42ni')],
  ['aifc', 'the type 42n1', set('COMM', 26, '42n1')],
  ['aifc', 'the type sowt', set('COMM', 26, 'sowt')],
  ['float', 'the type FL32', set('COMM', 26, 'FL32')],
  ['au', 'a size of 0', set('.snd', 8, u32(0))],
  ['au', 'no size', set('.snd', 8, u32(-1))],
  ['au', 'bytes after its samples', append('more')],
  ['caf', 'a data size of -1', set('data', 4, u32(-1, -1))],
  ['caf', 'a chunk after the data', append(`free${u32(0, 3)}abc`)],
  ['caf32', '24 bits at the top', set('desc', 40, u32(24))],
])('%s with %s is the same', async (name, _, edit) => {
  await expectSamples(edit(files[name]), samples);
});

test.each([
  ['wav', (bytes) => splice(bytes, 40, `${u32(0)}LIST\x04\0\0\0INFO`, Infinity)],
  ['aiff', (bytes) => splice(patch(bytes, 'COMM', 10, u32(0)), 38, '', Infinity)],
  [
    'aiff',
    (b) => splice(patch(b, 'COMM', 10, u32(0)), 42, `${u32(8, 0, 0)}NAME${u32(2)}ab`, Infinity),
  ],
  ['caf', (b) => splice(b, b.indexOf('data') + 4, `${u32(0, 4, 0)}free${u32(0, 0)}`, Infinity)],
])('%s without frames takes no other chunk for samples', async (name, edit) => {
  await expectSamples(edit(files[name]), []);
});

test.each([
  ['wav', 'is empty', () => Buffer.alloc(0)],
  ['wav', 'has an ID3 tag, but no audio', () => latin1('ID3\x04\0\0\0\0\0\x02\0\0')],
  [
    'wav',
    'has an ID3 tag, but no audio',
    () => latin1('ID3\x04\0\0\0\0\0\x02\0\0\x01\x90\x02\x81'),
  ],
  ['wav', 'ends before its data chunk', (bytes) => bytes.subarray(0, 38)],
  ['wav', 'cut short in its fmt chunk', (bytes) => bytes.subarray(0, 25)],
  ['wav', 'has no fmt chunk', set('fmt ', 0, 'junk')],
  ['wav', 'has no channels', set('fmt ', 10, '\0')],
  ['wav', 'the codec with the tag 0x1234', set('fmt ', 8, '\x34\x12')],
  ['wav', 'holds WavPack', set('data', 8, 'wvpk')],
  ['wavex', 'a codec with an unknown GUID', set('fmt ', 44, 'else')],
  ['adpcm', 'has blocks of 3 bytes', set('fmt ', 20, '\x03\0')],
  ['aiff', 'has no COMM chunk', set('COMM', 0, 'junk')],
  ['aiff', 'has samples of 33 bits', set('COMM', 15, '\x21')],
  ['aifc', 'holds MACE 3:1', set('COMM', 26, 'MAC3')],
  ['aifc', 'holds the codec "?[2J"', set('COMM', 26, '\x1b[2J')],
  ['au', 'holds G.721 ADPCM', set('.snd', 12, u32(23))],
  ['au', 'has 2147483648 channels', set('.snd', 20, u32(2 ** 31))],
  ['au', 'ends before its samples', set('.snd', 4, u32(99_999))],
])('%s is refused: %s', async (name, message, edit) => {
  await expect(decode(edit(files[name]))).rejects.toThrow(message);
});

test.each([
  ['aiff', 'counts 3000 frames, but its SSND chunk holds fewer', set('COMM', 10, u32(3000))],
  ['wav', 'gives 4 bytes to samples of 16 bits', set('fmt ', 16, '\0\xfa\0\0\x08')],
  ['wav', 'ends in the middle of a frame', (b) => append('abc')(patch(b, 'data', 4, u32(-1)))],
  [
    'wav',
    '8004 bytes after its stated end',
    (bytes) => Buffer.concat([bytes, Buffer.alloc(8004, 0x99)]),
  ],
  ['adpcm', 'the block at byte 90 has an invalid header', set('data', 8, '\x09')],
])('%s plays on, and warns: %s', async (name, message, edit) => {
  const read = await decode(edit(files[name]));
  expect(read.warnings).toEqual([expect.stringMatching(`^ERR_FILE_DAMAGED.*${message}`)]);
  expect(read.samples.length).toBe(samples.length);
});

test('a WAV file whose mask says "all speakers" has the usual positions', async () => {
  const { positions } = await decode(patch(files.wavex, 'fmt ', 28, '\0\0\0\x80'));
  expect(positions).toEqual(['FL', 'FR']);
});

test('an ambisonic WAV file has its samples, and names no speakers', async () => {
  const guid = Buffer.from('2107d3118644c8c1ca000000', 'hex').toString('latin1');
  const { positions } = await expectSamples(patch(files.wavex, 'fmt ', 36, guid), samples);
  expect(positions).toEqual(['AUX0', 'AUX1']);
});

test.each([
  ['a tag', u32((149 << 16) | 2, 0, 0), ['FC', 'LFE']],
  ['a tag for other channels', u32((121 << 16) | 6, 0, 0), ['FL', 'FR']],
  ['a mask', u32(1 << 16, 0x30, 0), ['RL', 'RR']],
  ['labels', u32(0, 0, 2, 2, 0, 0, 0, 0, 400, 0, 0, 0, 0), ['FR', 'AUX0']],
])('AIFF with %s after its samples has those positions', async (_, layout, positions) => {
  const bytes = Buffer.concat([files.aiff, latin1(`CHAN${u32(layout.length)}${layout}`)]);
  expect((await decode(bytes)).positions).toEqual(positions);
});

test('a WAV file whose sizes have wrapped around at 4 GiB is whole', async () => {
  const file = fileOf(files.wav);
  truncateSync(file, files.wav.length + 2 ** 32);
  const reader = await readAudio(file);
  await reader.close();
  expect(reader.duration).toBe((2 ** 30 + 2001) / 8000);
});
