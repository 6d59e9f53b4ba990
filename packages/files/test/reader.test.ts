import { execFileSync } from 'node:child_process';
import { createReadStream, openAsBlob, readdirSync, readFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { PassThrough, Readable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { Child, firstDifference, fitSine, noise, sine, waitFor } from '@pipewire-ts/testing';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { readAudio } from '../dist/index.js';
import {
  decode,
  expectExactSeeks,
  ffmpeg,
  ffmpegSamples,
  fileOf,
  largestError,
  noiseWav,
  samplesIn,
  scratch,
  streamOf,
} from './tools.js';

let wav, bytes, expected;
beforeAll(async () => {
  wav = await noiseWav();
  [bytes, expected] = [readFileSync(wav), await ffmpegSamples(wav)];
});

async function* reusingOneBuffer() {
  const buffer = Buffer.alloc(1001);
  for (let at = 0; at < bytes.length; at += 1001)
    yield buffer.subarray(0, bytes.copy(buffer, 0, at));
}

function namedPipe() {
  const path = scratch('fifo');
  execFileSync('mkfifo', [path]);
  return path;
}

test.each([
  ['a path', () => wav],
  ['a URL', () => pathToFileURL(wav)],
  ['a URL as text', () => pathToFileURL(wav).href],
  ['bytes at an odd offset', () => Buffer.concat([Buffer.of(1), bytes]).subarray(1)],
  ['an ArrayBuffer', () => new Uint8Array(bytes).buffer],
  ['a Blob', () => openAsBlob(wav)],
  ['a Node stream', () => createReadStream(wav)],
  ['a stream of tiny pieces', () => streamOf(bytes, 7)],
  ['a Web stream', () => new Response(bytes).body],
  ['a generator that reuses its buffer', reusingOneBuffer],
])('reads %s', async (_, source) => {
  const { samples, warnings, ...rest } = await decode(await source());
  expect([largestError(samples, expected), warnings]).toEqual([0, []]);
  expect(rest).toMatchObject({
    rate: 48_000,
    channels: 2,
    positions: ['FL', 'FR'],
    duration: 20_011 / 48_000,
    file: { container: 'wav', codec: 'pcm', format: 'S16' },
  });
});

test('reads a named pipe whose writer comes later', async () => {
  const path = namedPipe();
  const decoding = decode(path);
  await writeFile(path, bytes);
  expect(largestError((await decoding).samples, expected)).toBe(0);
});

test.each([
  ['S16', 's16le', Int16Array],
  ['S16BE', 's16be', Uint8Array],
  ['S24', 's24le', Uint8Array],
  ['S32', 's32le', Int32Array],
  ['F64', 'f64le', Float64Array],
])('gives %s', async (format, name, Type) => {
  const { samples } = await decode(wav, { format });
  expect(samples).toBeInstanceOf(Type);
  const oracle = samplesIn(await ffmpeg(wav, 'raw', `-f ${name}`), Type);
  expect(firstDifference(samples, oracle)).toBe(-1);
});

test.each(['wav -c pcm_s32le', 'aiff -c pcm_s32be'])('keeps all 32 bits of %s', async (options) => {
  const wide = new Int32Array(noise(4000).buffer);
  const [extension, ...codec] = options.split(' ');
  const file = await ffmpeg(fileOf(wide), extension, codec.join(' '), '-f s32le -ar 8000');
  expect(firstDifference((await decode(file, { format: 'S32' })).samples, wide)).toBe(-1);
});

test('resamples and mixes, also after a seek', async () => {
  const tone = fileOf(sine(1000, 44_100, 44_100));
  const file = await ffmpeg(tone, 'wav', '-af pan=stereo|c0=c0|c1=c0', '-f f32le -ar 44100');
  const reader = await readAudio(file, { rate: 16_000, channels: 1 });
  expect(reader).toMatchObject({ rate: 16_000, channels: 1, positions: ['MONO'], duration: 1 });
  await reader.read();
  await reader.seek(0.25);
  const samples = await reader.readAll();
  expect(samples).toHaveLength(12_000);
  expect(fitSine(samples.subarray(200, -200), 1000, 16_000).sinad).toBeGreaterThan(80);
});

test('gives chunks of a bounded size, however much a conversion adds', async () => {
  const raw = { format: 'ULAW', rate: 8000, channels: 1 };
  const reader = await readAudio(new Uint8Array(4000), { raw, rate: 192_000, channels: 8 });
  let total = 0;
  for await (const { samples, frames } of reader) {
    expect(samples.length).toBeLessThan(150_000);
    total += frames;
  }
  expect(total).toBe(96_000);
});

test('takes a file that names no speakers to have the usual ones', async () => {
  const { samples, file } = await decode(wav, { positions: ['FR', 'FL'] });
  expect(file.positions).toBeUndefined();
  const swapped = await ffmpeg(wav, 'wav', '-af pan=stereo|c0=c1|c1=c0');
  expect(largestError(samples, await ffmpegSamples(swapped))).toBe(0);
});

test('reads bare samples in the format that it is told', async () => {
  const raw = { format: 'S16', rate: 8000, channels: 2 };
  const { samples, duration } = await decode(bytes.subarray(44), { raw });
  expect([largestError(samples, expected), duration]).toEqual([0, 20_011 / 8000]);
});

test('seeks exactly in a path and in bytes', async () => {
  await expectExactSeeks(wav);
  await expectExactSeeks(bytes);
});

test('seeks only forward in a stream, and takes calls in order', async () => {
  const reader = await readAudio(streamOf(bytes));
  const [, , back, rest] = await Promise.allSettled([
    reader.read(),
    reader.seek(0.25),
    reader.seek(0.1),
    reader.readAll(),
  ]);
  expect(back.reason).toMatchObject({ code: 'ERR_UNSUPPORTED' });
  expect(largestError(rest.value, expected.subarray(2 * 12_000))).toBe(0);
});

test("gives chunks that are the caller's own", async () => {
  const reader = await readAudio(bytes, { format: 'S16' });
  const { samples, frames } = await reader.read();
  const copy = structuredClone(samples, { transfer: [samples.fill(0).buffer] });
  expect([copy.length, reader.position]).toEqual([2 * frames, frames / 48_000]);
  await reader.seek(0);
  expect(firstDifference(await reader.readAll(), samplesIn(wav, Int16Array).subarray(22))).toBe(-1);
});

test('goes on to the end, and seeks, after every chunk has been transferred', async () => {
  const raw = { format: 'S16', rate: 8000, channels: 1 };
  const reader = await readAudio(new Int16Array(80_000), { raw, format: 'S16' });
  let total = 0;
  for (let chunk; (chunk = await reader.read()); total += chunk.frames) {
    structuredClone(chunk.samples, { transfer: [chunk.samples.buffer] });
    if (total === 0) await reader.seek(5);
  }
  expect(total).toBe(32_768 + 40_000);
});

test('gives all readers together one slice of each turn of the event loop', async () => {
  const raw = { format: 'S16', rate: 8000, channels: 1 };
  const readers = await Promise.all([1, 2, 3, 4].map(() => readAudio(bytes, { raw })));
  let [turn, reading] = [0, true];
  const count = () => reading && (turn++, setImmediate(count));
  count();
  const turns = [];
  const useUpSlice = async (reader) => {
    while (await reader.read()) {
      turns.push(turn);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    }
  };
  await Promise.all(readers.map(useUpSlice)).finally(() => (reading = false));
  // At first, the readers are all under way within one slice.
  expect(new Set(turns.slice(4)).size).toBe(4);
});

test('leaves nothing in memory once it is closed', async () => {
  const script = `
    const { readAudio } = await import('${new URL('../dist/index.js', import.meta.url)}');
    const used = async (reader) => (await reader.readAll(), new WeakRef(reader));
    const reader = await readAudio('${wav}').then(used);
    for (let i = 0; i < 100 && reader.deref(); i++) await new Promise(setImmediate).then(() => gc());
    console.log(typeof reader.deref());`;
  const flags = ['--expose-gc', '--input-type=module', '-e', script];
  expect(await new Child(process.execPath, flags).output()).toBe('undefined\n');
});

test('lets timers run while it decodes bytes that are in memory', async () => {
  const raw = { format: 'S16', rate: 8000, channels: 1 };
  const reader = await readAudio(new Uint8Array(2 ** 30), { raw, rate: 48_000 });
  let interrupted = false;
  setTimeout(() => (interrupted = true));
  for await (const { frames } of reader) if (interrupted && frames > 0) break;
  expect(reader.position).toBeLessThan(2 ** 29 / 8000);
});

test('closes its file however reading ends', async () => {
  const ends = [
    async () => (await readAudio(wav)).readAll(),
    async () => (await readAudio(wav))[Symbol.asyncDispose](),
    async () => {
      for await (const chunk of await readAudio(wav)) if (chunk) break;
    },
    () => readAudio(wav, { rate: 1 }).catch(() => {}),
    () => readAudio(import.meta.filename).catch(() => {}),
    () => readAudio(tmpdir()).catch(() => {}),
  ];
  const open = () => readdirSync('/proc/self/fd').length;
  const before = open();
  for (const end of ends) await end();
  await expect.poll(open).toBeLessThanOrEqual(before);
});

test('ends a wait for a stream on close, and on its signal', async () => {
  const source = new PassThrough();
  source.write(bytes.subarray(0, 44));
  const reader = await readAudio(source);
  const reading = expect(reader.read()).rejects.toMatchObject({ code: 'ERR_CLOSED' });
  await reader.close();
  await reading;
  expect(source.destroyed).toBe(true);

  let cancelled = false;
  const web = new ReadableStream({ cancel: () => void (cancelled = true) });
  for (const silent of [namedPipe(), web]) {
    const opening = readAudio(silent, { signal: AbortSignal.timeout(20) });
    await expect(opening).rejects.toMatchObject({ name: 'TimeoutError' });
  }
  await waitFor('the Web stream to be cancelled', () => cancelled);
});

test('warns through the process by default, and fails if onWarning throws', async () => {
  const cut = bytes.subarray(0, -400);
  const warnings = [];
  const listener = (warning) => warnings.push(warning);
  process.on('warning', listener);
  onTestFinished(() => process.off('warning', listener));
  expect(await (await readAudio(cut)).readAll()).toHaveLength(expected.length - 200);
  await expect
    .poll(() => warnings)
    .toMatchObject([{ name: 'PipeWireWarning', code: 'ERR_FILE_CUT_SHORT' }]);

  const onWarning = (warning) => {
    throw warning;
  };
  await expect(decode(cut, { onWarning })).rejects.toMatchObject({ code: 'ERR_FILE_CUT_SHORT' });
});

function lockedStream() {
  const stream = new ReadableStream();
  stream.getReader();
  return stream;
}

test.each([
  ['ENOENT', '/no/file.wav cannot be read: no such file', () => '/no/file.wav'],
  ['ENOENT', '/no/file.wav cannot be read: no such file', () => createReadStream('/no/file.wav')],
  ['EISDIR', 'is a folder', () => tmpdir()],
  ['ERR_INVALID_FILE', 'is empty', () => new Uint8Array()],
  ['ERR_INVALID_FILE', 'no sound format', () => '/dev/zero'],
  ['ERR_INVALID_ARGUMENT', 'a path or a file: URL', () => 'https://localhost/a.mp3'],
  ['ERR_INVALID_ARGUMENT', 'source must be a path', () => 7],
  ['ERR_INVALID_ARGUMENT', 'source must be a path', () => undefined],
  ['ERR_INVALID_ARGUMENT', 'a stream that nothing else reads', lockedStream],
  ['ERR_INVALID_ARGUMENT', 'chunk of the source must be bytes', () => Readable.from(['text'])],
  ['ERR_INVALID_ARGUMENT', 'format must be one of', () => wav, { format: 'F32P' }],
  ['ERR_INVALID_ARGUMENT', 'rate must be an integer', () => wav, { rate: 44.1 }],
  ['ERR_INVALID_ARGUMENT', 'positions must be 1 names', () => wav, { positions: ['left'] }],
  ['ERR_INVALID_ARGUMENT', 'raw.format must be', () => wav, { raw: true }],
  ['ERR_INVALID_ARGUMENT', 'onWarning must be a function', () => wav, { onWarning: 1 }],
  ['ERR_INVALID_ARGUMENT', 'signal must be an AbortSignal', () => wav, { signal: {} }],
])('fails with %s: %s', async (code, message, source, options) => {
  await expect(readAudio(source(), options)).rejects.toMatchObject({
    code,
    message: expect.stringContaining(message),
  });
});
