import { Child } from '@pipewire-ts/testing';
import { expect, test } from 'vitest';
import manifest from '../package.json';
import { ffmpeg, noiseWav } from './tools.js';

const CODECS = Object.keys(manifest.dependencies).filter((name) => !/^@pipewire-ts/.test(name));

// The inspector sees every script that V8 has compiled, however it was loaded.
const PROGRAM = `
  import { Session } from 'node:inspector';
  import { readAudio } from '${import.meta.dirname}/../dist/index.js';
  await (await readAudio(process.argv[1])).readAll();
  const session = new Session();
  session.connect();
  session.on('Debugger.scriptParsed', ({ params }) => console.log(params.url));
  session.post('Debugger.enable');`;

test.each([
  ['wav', []],
  ['flac', []],
  ['ogg', ['@wasm-audio-decoders/ogg-vorbis']],
  ['opus', ['libopus-wasm']],
  ['mp3', ['mpg123-decoder']],
  ['m4a', ['@libav.js/variant-mediarecorder-transcoder']],
])('reading %s loads no codec but %j', async (extension, expected) => {
  const file = await ffmpeg(await noiseWav({ frames: 2000 }), extension);
  const args = ['--input-type=module', '-e', PROGRAM, file];
  const scripts = await new Child(process.execPath, args).output();
  expect(CODECS.filter((name) => scripts.includes(`/node_modules/${name}/`))).toEqual(expected);
});
