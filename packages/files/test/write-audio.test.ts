import { execFileSync } from 'node:child_process';
import { chmodSync, createReadStream, createWriteStream, lstatSync } from 'node:fs';
import { copyFileSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { PassThrough, Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { Child, firstDifference, noise } from '@pipewire-ts/testing';
import { expect, test } from 'vitest';
import { readAudio, writeAudio } from '../dist/index.js';
import { bundle } from './bundle.js';
import { decode, fileOf, noiseWav, scratch, streamOf } from './tools.js';
import { expectFlawless, LOSSLESS, LOSSY, sndfileSamples, sweeps } from './written.js';

const STEREO = { rate: 48_000, channels: 2 };
const RAW = { ...STEREO, container: 'raw' };
const samples = noise(2 * 20_011);
const bytes = Buffer.from(samples.buffer);
const PACKAGE = new URL('../dist/index.js', import.meta.url);

function program(text, prefix = []) {
  const source = `import { writeAudio } from '${PACKAGE}'; ${text}`;
  const [command, ...args] = [...prefix, process.execPath, '--input-type=module', '-e', source];
  return new Child(command, args);
}

test.each([
  ['a.AIF', {}, 'FORM'],
  ['a.au', {}, '.snd'],
  ['a.oga', {}, 'vorbis'],
  ['a.take1', {}, 'RIFF'],
  ['a.oga', { container: 'opus' }, 'OpusHead'],
  ['a.MP3', {}, 'Info'],
  ['a.m4a', { container: 'caf' }, 'caff'],
])('%s with %j has %s at its start', async (name, options, mark) => {
  const file = `${scratch('d')}-${name}`;
  await writeAudio(pathToFileURL(file), samples.subarray(0, 100), { ...STEREO, ...options });
  expect(readFileSync(file).toString('latin1', 0, 48)).toContain(mark);
});

test('takes chunks of any size and alignment, from any iterable', async () => {
  function* reusing() {
    const chunk = new Int16Array(7);
    for (let at = 0; at < 700; at += 7)
      yield (chunk.set(samples.subarray(at, at + 7)), { samples: chunk });
  }
  const file = scratch('raw');
  await writeAudio(file, reusing(), STEREO);
  expect(readFileSync(file)).toEqual(bytes.subarray(0, 1400));

  const floats = sweeps(9000);
  const [whole, split] = [scratch('mp3'), scratch('mp3')];
  await writeAudio(whole, floats, STEREO);
  await writeAudio(split, streamOf(Buffer.from(floats.buffer)), { ...STEREO, format: 'F32' });
  expect(readFileSync(split).equals(readFileSync(whole))).toBe(true);
});

test.each([
  ['m4a', samples, {}, '.m4a files are not supported'],
  ['wav', samples, { container: 'constructor' }, 'container must be one of wav'],
  ['wav', samples, { rate: undefined }, 'rate must be an integer'],
  ['wav', samples, { channels: 3 }, 'middle of a frame'],
  ['wav', samples, { positions: ['FL'] }, 'positions must be 2 names'],
  ['wav', samples, { format: 'F32' }, 'must be in a Float32Array, but are in a Int16Array'],
  ['wav', samples, { bitrate: 96_000 }, 'takes no bitrate'],
  ['mp3', samples, { bitrate: 128 }, 'in bits per second'],
  ['flac', samples, { fileFormat: 'F32' }, 'FLAC holds S8, S16 or S24, but not F32'],
  ['flac', samples, { rate: 100_001 }, 'cannot hold a rate of 100001 Hz'],
  ['ogg', sweeps(9, 6), { channels: 6 }, 'at most 2 channels'],
  ['wav', bytes, {}, 'format must be given for a Buffer'],
  ['wav', [0.1, 0.2], {}, 'Each chunk must be a typed array'],
  ['wav', Promise.resolve(samples), {}, 'samples must be a typed array'],
  ['wav', null, {}, 'samples must be a typed array'],
  ['wav', Object.assign([samples], { rate: 8000 }), {}, 'rate must be 8000'],
  ['wav', samples, { signal: 1 }, 'signal must be an AbortSignal'],
  ['wav', samples, { signal: AbortSignal.abort(new Error('too late')) }, 'too late'],
])('leaves an existing %s file alone, case %#', async (extension, given, options, message) => {
  const file = fileOf('precious', extension);
  await expect(writeAudio(file, given, { ...STEREO, ...options })).rejects.toThrow(message);
  expect(readFileSync(file, 'utf8')).toBe('precious');
});

test.each([
  ['/nowhere/a.wav', 'ENOENT'],
  ['/dev/full', 'ENOSPC'],
  ['/', 'EISDIR'],
  ['https://example.invalid/a.wav', 'ERR_INVALID_ARGUMENT'],
  [7, 'ERR_INVALID_ARGUMENT'],
])('%s fails with %s, and the reader is closed', async (destination, code) => {
  const reader = await readAudio(bytes, { raw: { ...STEREO, format: 'S16' } });
  await expect(writeAudio(destination, reader)).rejects.toMatchObject({ code });
  await expect(reader.read()).rejects.toMatchObject({ code: 'ERR_CLOSED' });
});

test('reports streams that fail before they are used', async () => {
  const output = await program(`
    import { createReadStream, createWriteStream } from 'node:fs';
    const options = { format: 'S16', rate: 8000, channels: 1, container: 'ogg' };
    const report = (error) => console.log(error.code);
    await writeAudio(createWriteStream('/nowhere/a'), new Int16Array(9), options).catch(report);
    await writeAudio('/dev/null', createReadStream('/nowhere/a'), { ...options, container: 'opus' }).catch(report);`).output();
  expect(output).toBe('ENOENT\nENOENT\n');
});

test('replaces the file that is being read only when the new one is complete', async () => {
  const file = await noiseWav({ frames: 100_000 });
  const [before, original] = [readFileSync(file), await sndfileSamples(file, Int16Array)];
  const link = scratch('wav');
  symlinkSync(file, link);
  chmodSync(file, 0o640);
  async function* inverted(limit) {
    for await (const { samples } of await readAudio(file, { format: 'S16' })) {
      if (limit-- === 0) throw new Error('enough');
      yield samples.map((x) => ~x);
    }
  }
  await expect(writeAudio(link, inverted(2), STEREO)).rejects.toThrow('enough');
  expect(readFileSync(file).equals(before)).toBe(true);
  await writeAudio(link, inverted(Infinity), STEREO);
  const restored = (await sndfileSamples(file, Int16Array)).map((x) => ~x);
  expect(firstDifference(restored, original)).toBe(-1);
  expect([lstatSync(link).isSymbolicLink(), statSync(file).mode & 0o777]).toEqual([true, 0o640]);
  expect(readdirSync(dirname(file)).filter((name) => name.startsWith('.'))).toEqual([]);
});

test('writes to a file stream, a Web stream and a named pipe, and ends them', async () => {
  const file = scratch('raw');
  await writeAudio(createWriteStream(file), samples, STEREO);
  expect(readFileSync(file).equals(bytes)).toBe(true);

  const { readable, writable } = new TransformStream();
  const [web] = await Promise.all([buffer(readable), writeAudio(writable, samples, RAW)]);
  expect(web.equals(bytes)).toBe(true);

  const fifo = scratch('raw');
  execFileSync('mkfifo', [fifo]);
  const signal = AbortSignal.timeout(100);
  await expect(writeAudio(fifo, samples, { ...STEREO, signal })).rejects.toThrow('timeout');
  const [read] = await Promise.all([
    buffer(createReadStream(fifo)),
    writeAudio(fifo, samples, STEREO),
  ]);
  expect(read.equals(bytes)).toBe(true);
});

test('says in words that the reader of a named pipe has left', async () => {
  const fifo = scratch('raw');
  execFileSync('mkfifo', [fifo]);
  const reader = createReadStream(fifo).on('open', () => reader.destroy());
  await expect(writeAudio(fifo, Array(99).fill(samples), STEREO)).rejects.toMatchObject({
    code: 'EPIPE',
    message: `${fifo} cannot be written: broken pipe.`,
  });
});

test('takes no more samples than a stream has room for, and reports the end of the stream', async () => {
  let [pulled, ended] = [0, false];
  function* endless() {
    try {
      for (; ; pulled++) yield samples;
    } finally {
      ended = true;
    }
  }
  const pipe = new PassThrough();
  const writing = writeAudio(pipe, endless(), RAW);
  while (pipe.readableLength === 0) await nextTurn();
  for (let turn = 0; turn < 50; turn++) await nextTurn();
  expect(pulled).toBeLessThan(2);
  pipe.destroy(new Error('unplugged'));
  await expect(writing).rejects.toThrow('The stream cannot be written: unplugged.');
  await nextTurn();
  expect(ended).toBe(true);

  const failing = new WritableStream({ write: () => Promise.reject(new Error('quota')) });
  await expect(writeAudio(failing, samples, RAW)).rejects.toThrow('cannot be written: quota.');
});

test('a signal gives up streams that take nothing', async () => {
  const controller = new AbortController();
  let stuck = 0;
  const write = () => new Promise(() => ++stuck === 2 && controller.abort(new Error('enough')));
  const options = { ...RAW, signal: controller.signal };
  const streams = [new Writable({ write }), new WritableStream({ write })];
  const outcomes = await Promise.allSettled(streams.map((to) => writeAudio(to, samples, options)));
  expect(outcomes.map(({ reason }) => reason)).toEqual(Array(2).fill(controller.signal.reason));
});

test.each(['wav', 'flac', ...LOSSY])(
  'a signal completes a %s file whose source stands still',
  async (extension) => {
    const [file, controller] = [scratch(extension), new AbortController()];
    async function* stalling() {
      yield samples;
      await new Promise(() => controller.abort(new Error('enough')));
    }
    const options = { ...STEREO, signal: controller.signal };
    await expect(writeAudio(file, stalling(), options)).rejects.toThrow('enough');
    expect(await sndfileSamples(file)).toHaveLength(samples.length);
  },
);

test.each([
  ['ogg', 2],
  ['opus', 2],
  ['opus', 6],
])('%s with %d channels is valid before its first page of audio', async (extension, channels) => {
  const [file, early] = [scratch(extension), scratch(extension)];
  function* copying() {
    yield new Int16Array(channels);
    copyFileSync(file, early);
  }
  await writeAudio(file, copying(), { rate: 48_000, channels });
  for (const path of [early, file]) await expectFlawless(path);
  expect(await decode(early)).toMatchObject({ warnings: [], samples: { length: 0 } });
  expect(await decode(file)).toMatchObject({ warnings: [], samples: { length: channels } });
});

test.each(['flac', ...LOSSY])('timers run while one long array becomes %s', async (extension) => {
  const controller = new AbortController();
  const pipe = new Writable({
    write: (_, __, done) => (setTimeout(() => controller.abort()), done()),
  });
  // The pipe never makes the writer wait, so only a writer that gives way hears of the abort.
  const options = { ...STEREO, container: extension, signal: controller.signal };
  await expect(writeAudio(pipe, new Int16Array(2 * 48_000 * 60), options)).rejects.toThrow(
    'aborted',
  );
});

test('a full disk leaves each kind of file valid, with all that has fitted', async () => {
  const ROOM = 25_001;
  const files = [...LOSSLESS, ...LOSSY].map(scratch);
  const input = fileOf(noise(2 * 100_000));
  // The limit makes writes fall short and fail as a full disk does.
  const messages = await program(
    `for (const file of ${JSON.stringify(files)})
      await writeAudio(file, (await import('node:fs')).readFileSync('${input}'), { format: 'S16', rate: 48000, channels: 2 })
        .catch((error) => console.log(error.code, error.message));`,
    ['prlimit', `--fsize=${ROOM}`],
  ).output();
  expect(messages.match(/^EFBIG .*file too large. It holds what came before.$/gm)).toHaveLength(
    files.length,
  );
  const largestPacket = { flac: 16_500, ogg: 5000, opus: 9000, mp3: 576 };
  for (const file of files) {
    const extension = file.split('.').at(-1);
    expect(ROOM - statSync(file).size, file).toBeLessThan(largestPacket[extension] ?? 4);
    await expectFlawless(file);
    const kept = await sndfileSamples(file, Int16Array);
    expect(kept.length, file).toBeGreaterThan(8000);
    if (LOSSLESS.includes(extension))
      expect(
        Buffer.compare(Buffer.from(kept.buffer), readFileSync(input).subarray(0, kept.byteLength)),
      ).toBe(0);
  }
});

test('the codecs fetch nothing, leave the process as it was, and leave the standard output open', async () => {
  const output = await program(`
    globalThis.fetch = () => process.exit(7);
    process.stdout.write('');
    const state = () => JSON.stringify([process.eventNames().map(String), process.env, Object.keys(globalThis), process.stdout.listenerCount('error')]);
    const options = { rate: 8000, channels: 1 };
    await writeAudio(process.stdout, new TextEncoder().encode('raw '), { ...options, container: 'raw' });
    const before = state();
    await writeAudio(process.stdout, new TextEncoder().encode('again '), { ...options, container: 'raw' });
    for (const container of ['flac', 'ogg', 'opus', 'mp3'])
      await writeAudio('/dev/null', new Int16Array(9000), { ...options, container });
    console.log(state() === before);`).output();
  expect(output).toBe('raw again true\n');
});

test('a bundle names the package of an encoder that it lacks, and finds that package beside it', async () => {
  const contents = `import { writeAudio } from '../dist/index.js';
    for (const file of process.argv.slice(2))
      await writeAudio(file, file.endsWith('flac') ? new Int16Array(99) : new Float32Array(99), { rate: 8000, channels: 1 })
        .then(() => console.log('written'), (error) => console.log(error.code, error.message));`;
  const app = await bundle(contents);
  const files = ['flac', 'ogg', 'mp3', 'opus'].map((extension) => fileOf('precious', extension));
  expect((await app.run(...files)).split('\n')).toEqual([
    expect.stringMatching(
      /^ERR_MISSING_LIBRARY Writing FLAC needs the package libflacjs.*node_modules/,
    ),
    expect.stringMatching(
      /^ERR_MISSING_LIBRARY Writing Vorbis needs the package wasm-media-encoders/,
    ),
    expect.stringMatching(/^ERR_MISSING_LIBRARY Writing MP3 needs the package wasm-media-encoders/),
    'written',
    '',
  ]);
  for (const file of files.slice(0, 3)) expect(readFileSync(file, 'utf8')).toBe('precious');

  app.install('libflacjs', 'wasm-media-encoders');
  expect(await app.run(...files)).toBe('written\n'.repeat(files.length));
});
