import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { noise } from '@pipewire-ts/testing';
import { beforeAll, expect, test } from 'vitest';
import { convert, latin1, sweepWav } from './containers.js';
import { decode, streamOf } from './tools.js';

let wav;
beforeAll(async () => {
  wav = await sweepWav({ channels: 1, rate: 48_000 });
});

async function expectNamed(bytes, name) {
  for (const source of [bytes, streamOf(bytes)]) {
    await expect(decode(source)).rejects.toMatchObject({
      code: 'ERR_UNSUPPORTED',
      message: expect.stringContaining(name),
    });
  }
}

test.each([
  ['sndfile voc', 'VOC'],
  ['sndfile nist', 'NIST'],
  ['sndfile ircam', 'IRCAM'],
  ['sndfile paf', 'PAF'],
  ['sndfile svx', '8SVX'],
  ['sndfile mat4', 'MATLAB'],
  ['sndfile mat5', 'MATLAB'],
  ['sndfile pvf', 'PVF'],
  ['sndfile htk', 'HTK'],
  ['sndfile sds', 'SDS'],
  ['sndfile avr', 'AVR'],
  ['sndfile wve -alaw', 'WVE'],
  ['sndfile mpc', 'MPC 2000'],
  ['sox sox', 'SoX'],
  ['sox txw', 'TX16W'],
  ['sox smp', 'SampleVision'],
  ['ffmpeg wv', 'WavPack'],
  ['ffmpeg wma', 'WMA'],
  ['ffmpeg tta', 'TTA'],
  ['ffmpeg ac3', 'AC-3'],
  ['ffmpeg dts -strict -2', 'DTS'],
  ['ffmpeg avi', 'AVI'],
  ['ffmpeg flv -ar 44100', 'FLV'],
  ['ffmpeg mpg', 'MPEG program stream'],
  ['ffmpeg ts', 'MPEG transport stream'],
  ['ffmpeg m2ts', 'MPEG transport stream'],
  ['ffmpeg rm', 'RealAudio'],
  ['ffmpeg png -lavfi showwavespic=s=8x8', 'an image'],
])('%s is named as %s', async (recipe, name) => {
  await expectNamed(readFileSync(await convert(wav, recipe)), name);
});

test.each([
  ['APE', 'MAC \x96\x0f\0\0'],
  ['Musepack', 'MPCKSH'],
  ['DSF', 'DSD \x1c\0\0\0'],
  ['DSDIFF', 'FRM8\0\0\0\0'],
  ['AMR', '#!AMR\n\x3c'],
  ['XI', 'Extended Instrument: \0'],
  ['a tracker module', `${'\0'.repeat(1080)}M.K.`],
  ['readMidi and pwts midiplay', 'MThd\0\0\0\x06'],
  ['readMidi and pwts midiplay', 'RIFF\0\0\0\0RMIDdata'],
  ['readMidi and pwts midiplay', 'SMF2CLIP\0\x30'],
  ['a playlist', '#EXTM3U\nsong.mp3\n'],
  ['a web page', '\n<!DOCTYPE html><title>404</title>'],
  ['is text', '{"error": "caf\xc3\xa9 not found"}'],
  ['a compressed file', gzipSync('sound').toString('latin1')],
])('%s is named by its first bytes', (name, start) => expectNamed(latin1(start), name));

test.each([
  ['noise', Buffer.from(noise(4000).buffer)],
  ['silence', Buffer.alloc(4000)],
  ['quiet unsigned bytes', Buffer.from(noise(4000).map((x) => 0x80 + (x >> 13)))],
])('bare samples of %s are taken for no format', async (_, bytes) => {
  await expect(decode(bytes)).rejects.toThrow('is in no sound format that is known');
});

test.each(['sd2', 'gsm', 'vox'])(
  '%s, which has no header, is named by its extension',
  async (extension) => {
    const file = await convert(wav, `sndfile ${extension}`);
    await expect(decode(file)).rejects.toThrow(
      new RegExp(`${extension.toUpperCase()}.*is not read`),
    );
  },
);
