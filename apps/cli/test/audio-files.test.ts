import { readFileSync } from 'node:fs';
import { noise, releases, scratchFile, writeWav } from '@pipewire-ts/testing';
import { describeEachDaemon } from '@pipewire-ts/testing/suites';
import { beforeAll, expect, test } from 'vitest';
import { Input } from '../src/media/files/input.js';
import { readAudio } from '../src/media/files/read-audio.js';
import { ffmpeg, fileOf, samplesIn } from './media.js';

async function read(file) {
  const input = await Input.open(file);
  try {
    const { format, blocks } = await readAudio(input);
    const parts = [];
    for await (const block of blocks) parts.push(block);
    return { ...format, bytes: Buffer.concat(parts) };
  } finally {
    input.close();
  }
}

const floats = ({ bytes }) => new Float32Array(new Uint8Array(bytes).buffer);
const largestError = (a, b) => a.reduce((most, x, i) => Math.max(most, Math.abs(x - b[i])), 0);
const splice = (bytes, at, text) =>
  Buffer.concat([bytes.subarray(0, at), Buffer.from(text, 'latin1'), bytes.subarray(at)]);
const cut = (bytes) => bytes.subarray(0, -301);
const spoil = (bytes) => bytes.fill(0x55, bytes.length >> 1, (bytes.length >> 1) + 600);

describeEachDaemon(
  'reading audio files',
  (rig) => {
    const samples = noise(2 * 20_011).map((sample) => sample >> 1);
    const files = {};
    const convert = (extension, options) => ffmpeg(rig.daemon, files.wav, extension, options);
    const edited = (extension, edit) => fileOf(rig.daemon, edit(readFileSync(files[extension])));
    beforeAll(async () => {
      files.wav = await writeWav(rig.daemon, samples);
      for (const extension of ['aiff', 'flac', 'ogg', 'opus', 'mp3'])
        files[extension] = await convert(extension);
    });

    test.each([
      ['wav', 'u8', ''],
      ['wav', 's24le', '-ar 44100'],
      ['wav', 's32le', '-rf64 always'],
      ['wav', 's16le', '-rf64 always -seekable 0'],
      ['wav', 'f32le', '-seekable 0'],
      ['wav', 'f64le', '-write_bext 1'],
      ['wav', 'mulaw', '-ar 8000 -ac 1'],
      ['aiff', 's8', '-ac 1'],
      ['aiff', 's16be', '-seekable 0'],
      ['aiff', 's16le', '-metadata title=odd'],
      ['aiff', 's24be', '-ar 44100 -write_id3v2 1'],
      ['aiff', 'f32be', ''],
      ['au', 's16be', ''],
    ])('%s with %s %s has the samples that ffmpeg finds', async (extension, codec, options) => {
      const file = await convert(extension, `-c pcm_${codec} ${options}`);
      const expected = await convert(
        'raw',
        `-f ${codec} ${options.match(/-a[rc] \d+/g)?.join(' ') ?? ''}`,
      );
      const { format, rate, bytes } = await read(file);
      expect([format, rate, bytes.equals(readFileSync(expected))]).toEqual([
        codec.replace(/le$|^m/, '').toUpperCase(),
        Number(/-ar (\d+)/.exec(options)?.[1] ?? 48000),
        true,
      ]);
    });

    // The decoders of lossy formats round differently.
    test.each([
      ['flac', '', 0],
      ['flac', '-ar 96000 -sample_fmt s32', 0],
      ['flac', '-ac 1 -af volume=0', 0],
      ['ogg', '', 1e-5],
      ['opus', '', 2e-3],
      ['mp3', '-ar 44100 -q:a 4', 1e-4],
      ['mp3', '-ar 22050 -ac 1 -write_id3v1 1 -metadata title=x', 1e-4],
    ])('%s %s decodes as with ffmpeg', async (extension, options, tolerance) => {
      const file = await convert(extension, options);
      const expected = samplesIn(await ffmpeg(rig.daemon, file, 'raw', '-f f32le'), Float32Array);
      const decoded = floats(await read(file));
      // ffmpeg keeps the padding at the end of Vorbis.
      expect(decoded.length).toBe(extension === 'ogg' ? samples.length : expected.length);
      expect(largestError(decoded, expected)).toBeLessThanOrEqual(tolerance);
    });

    test.each(['aiff', 'aifc', 'au'])('%s from sox has the same samples', async (extension) => {
      const file = scratchFile(rig.daemon, extension);
      await rig.daemon.run('sox', files.wav, file);
      const decoded = new Int16Array(new Uint8Array((await read(file)).bytes.swap16()).buffer);
      expect([decoded.length, largestError(decoded, samples)]).toEqual([samples.length, 0]);
    });

    test.each([
      ['wav', '5.1(side)', 'SL'],
      ['aiff', '5.1(side)', 'SL'],
      ['flac', '4.0', 'RC'],
      ['ogg', '5.1', 'FC'],
      ['opus', '7.1', 'RL'],
    ])('%s in %s keeps the speaker %s', async (extension, layout, speaker) => {
      const only = speaker.replace('R', 'B');
      const audio = await read(await convert(extension, `-af pan=${layout}|${only}=c0`));
      const levels = audio.positions.map(() => 0);
      const decoded = audio.format === 'F32' ? floats(audio) : audio.bytes.filter((_, i) => i % 2);
      decoded.forEach((sample, i) => (levels[i % audio.channels] += Math.abs(sample)));
      expect(audio.positions[levels.indexOf(Math.max(...levels))]).toBe(speaker);
    });

    const ID3 = `ID3\x04\0\0\0\0\x01\0${'\xff'.repeat(128)}`;
    test.each([
      ['wav', 'an odd-sized chunk', (bytes) => splice(bytes, 36, 'note\x03\0\0\0abc\0')],
      ['wav', 'no padding after one', (bytes) => splice(bytes, 36, 'note\x03\0\0\0abc')],
      ['wav', 'a chunk after the data', (bytes) => splice(bytes, bytes.length, 'note\x02\0\0\0ab')],
      ['wav', 'lengths of 0', (bytes) => bytes.fill(0, 4, 8).fill(0, 40, 44)],
      ['flac', 'an ID3 tag', (bytes) => splice(bytes, 0, ID3)],
      ['flac', 'an ID3v1 tag', (bytes) => splice(bytes, bytes.length, 'TAG'.padEnd(128))],
      ['mp3', 'padding at its end', (bytes) => Buffer.concat([bytes, Buffer.alloc(99)])],
    ])('%s with %s is the same', async (extension, _, edit) => {
      const [plain, changed] = [await read(files[extension]), await read(edited(extension, edit))];
      expect(changed.bytes.equals(plain.bytes)).toBe(true);
    });

    test.each(['ogg', 'opus'])('two %s files in one play after each other', async (extension) => {
      const { bytes } = await read(files[extension]);
      const twice = await read(edited(extension, (file) => Buffer.concat([file, file])));
      expect(twice.bytes.equals(Buffer.concat([bytes, bytes]))).toBe(true);
    });

    test.each([
      ['wav', 'is empty', () => ''],
      ['wav', 'is not WAV, AIFF.*--raw', (bytes) => bytes.subarray(44)],
      ['wav', 'ends before its data chunk', (bytes) => bytes.subarray(0, 38)],
      ['wav', 'cut short in its fmt chunk', (bytes) => bytes.subarray(0, 25)],
      ['wav', 'holds encoding 85', (bytes) => bytes.fill(85, 20, 21)],
      ['aiff', 'cut short: 301 bytes', cut],
      ['flac', 'cut short or damaged in the frame at byte', cut],
      ['flac', '12288 of its 32299 samples are missing', (bytes) => bytes.fill(0x7e, 24, 25)],
      ['flac', 'cut short or damaged', spoil],
      ['flac', 'cut short in its metadata', (bytes) => bytes.subarray(0, 30)],
      ['ogg', 'cut short in its audio', cut],
      ['opus', 'page at byte \\d+ has a wrong checksum', spoil],
      ['mp3', 'cut short in its last frame', cut],
      ['mp3', 'no MP3 frame at byte', spoil],
      ['mp3', 'no MP3 frame', (bytes) => Buffer.concat([bytes, Buffer.alloc(99_999), bytes])],
    ])('a damaged %s file: %s', async (extension, message, edit) => {
      await expect(read(edited(extension, edit))).rejects.toThrow(new RegExp(message));
    });
  },
  releases.slice(-1),
);
