import { Child } from '@pipewire-ts/testing';
import { expect, test } from 'vitest';
import manifest from '../package.json';
import { bundle } from './bundle.js';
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

test('a bundle reads MP3, names the package that AAC needs, and finds that package beside it', async () => {
  const app = await bundle(`import { readAudio } from '../dist/index.js';
    for (const file of process.argv.slice(2))
      await readAudio(file).then((reader) => reader.readAll()).then(
        ({ length }) => console.log(length), (error) => console.log(error.code, error.message));`);
  const wav = await noiseWav({ frames: 2048 });
  const files = await Promise.all(['mp3', 'm4a', 'aac'].map((type) => ffmpeg(wav, type)));
  const missing = expect.stringMatching(
    /^ERR_MISSING_LIBRARY Reading AAC .* @libav.js.*node_modules/,
  );
  expect((await app.run(...files)).split('\n')).toEqual(['4096', missing, missing, '']);
  app.install('@libav.js');
  expect(await app.run(...files)).toBe('4096\n4096\n6144\n');
});
