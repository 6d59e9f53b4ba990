import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { channelOf, firstDifference, fitSine, noise, releases, sine } from '@pipewire-ts/testing';
import { describeEachRelease } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';
import { createConverter, resample } from '../src/index.js';

const spec = (format, rate, channels) => ({ format, rate, channels });
const bytesOf = (view) => Buffer.from(view.buffer, view.byteOffset, view.byteLength);
const join = (parts) => Buffer.concat(parts.map(bytesOf));
const floatNoise = (length) => Float32Array.from(noise(length), (sample) => sample / 65536);
const largestError = (a, b) => a.reduce((most, _, i) => Math.max(most, Math.abs(a[i] - b[i])), 0);
const STEREO_TO_MONO = { from: spec('S16', 44100, 2), to: spec('S16', 16000, 1) };

function judgeBySox(release) {
  const sox = (input, from, to, effects = []) => {
    const raw = ({ format, rate, channels }) => [
      ...['-t', { ULAW: 'ul' }[format] ?? /^\w\d+/.exec(format)[0].toLowerCase()],
      ...[format.endsWith('BE') ? '-B' : '-L', '-r', `${rate}`, '-c', `${channels}`, '-'],
    ];
    const command = release.command('sox', ['-V1', '-D', ...raw(from), ...raw(to), ...effects]);
    return new Uint8Array(execFileSync(...command, { input: bytesOf(input), maxBuffer: 1 << 24 }));
  };

  test.each([
    [44100, 48000],
    [48000, 44100],
    [48000, 16000],
    [8000, 96000],
    [100_001, 48000],
  ])('resamples %i to %i Hz with the same length, timing and level', (from, to) => {
    const top = Math.min(from, to) * 0.3;
    // The window keeps the signal within the band that both filters pass.
    const chord = Float32Array.from({ length: from }, (_, i) => {
      const tone = (frequency) => 0.3 * Math.sin((2 * Math.PI * frequency * i) / from);
      return (tone(440) + tone(top / 2.1) + tone(top)) * Math.sin((Math.PI * i) / from) ** 2;
    });
    const judged = sox(chord, spec('F32', from, 1), spec('F32', to, 1), ['rate', '-v']);
    const ours = resample(chord, { from, to });
    expect(ours.byteLength).toBe(judged.length);
    expect(largestError(ours, new Float32Array(judged.buffer))).toBeLessThan(2e-6);
  });

  test.each([
    ['S16', 'S24BE'],
    ['U8', 'F64'],
    ['ULAW', 'S16'],
    ['S24', 'F32BE'],
    ['S16BE', 'S32'],
  ])('turns %s into the same bytes of %s', (fromFormat, toFormat) => {
    const [from, to] = [spec(fromFormat, 48000, 3), spec(toFormat, 48000, 3)];
    const input = Uint8Array.from(noise(18 * 700));
    const ours = createConverter({ from, to }).end(input);
    expect(firstDifference(bytesOf(ours), sox(input, from, to))).toBe(-1);
  });

  test('mixes 5.1 to stereo by position', () => {
    const from = { ...spec('F32', 48000, 6), positions: ['FL', 'FC', 'FR', 'RL', 'RR', 'LFE'] };
    const to = { format: 'F32', rate: 48000, positions: ['FR', 'FL'] };
    const input = floatNoise(6000).map((sample) => sample / 2);
    const rows = ['3v1,2vH,5vH', '1v1,2vH,4vH'].map((row) => row.replaceAll('H', Math.SQRT1_2));
    const judged = sox(input, from, { ...to, channels: 2 }, ['remix', ...rows]);
    const ours = createConverter({ from, to }).convert(input);
    expect(ours).toHaveLength(2000);
    expect(largestError(ours, new Float32Array(judged.buffer))).toBeLessThan(2e-7);
  });
}
describeEachRelease('as sox does', judgeBySox, releases.slice(-1));

test.each([
  [44100, 48000],
  [48000, 8000],
  [1000, 768_000],
  [768_000, 1000],
  [48000, 48000],
])('from %i to %i Hz, gives the stated number of frames for any length', (from, to) => {
  const converter = createConverter({ from: spec('F32', from, 1), to: spec('F32', to, 1) });
  for (const frames of [0, 1, 2, 5, 6, 7, 146, 147, 148, 511, 512, 513, 768, 769, 1500])
    expect(converter.end(new Float32Array(frames))).toHaveLength(Math.ceil((frames * to) / from));
});

test('converts minutes in one call, to the last frame', () => {
  const frames = 3 << 20;
  const output = resample(new Float32Array(frames).fill(0.5), { from: 8000, to: 16000 });
  expect(output).toHaveLength(2 * frames);
  expect(output.subarray(100, -100).every((sample) => Math.abs(sample - 0.5) < 1e-6)).toBe(true);
  expect(output.at(-2)).toBeGreaterThan(0.4);
});

const SPLIT_CASES = [
  { ...STEREO_TO_MONO, dither: 'shaped' },
  { from: spec('S16', 8000, 2), to: spec('S24', 44100, 6), quality: 1, dither: 'triangular' },
  { from: spec('S16', 48000, 2), to: spec('F32', 48000, 2), speed: 1.013 },
  { from: spec('S16', 48000, 2), to: spec('U8', 48000, 1) },
];

test.each(SPLIT_CASES)('gives the same in any pieces, and after end and reset: %j', (options) => {
  const input = noise(2 * 9000);
  const converter = createConverter(options);
  const whole = bytesOf(converter.end(input));
  converter.convert(noise(998, 7));
  converter.reset();
  const parts = [];
  for (let at = 0, i = 0; at < input.length; i++)
    parts.push(converter.convert(input.subarray(at, (at += 2 * [0, 1, 3, 700, 64, 2049][i % 6]))));
  expect(firstDifference(join([...parts, converter.end()]), whole)).toBe(-1);
});

test.each(SPLIT_CASES)('convertInto gives the same through a small output: %j', (options) => {
  const input = noise(2 * 3000);
  const converter = createConverter(options);
  const whole = converter.end(input);
  const width = options.to.channels * (options.to.format === 'S24' ? 3 : 1);
  const output = new whole.constructor(100 * width);
  const parts = [];
  for (let at = 0, i = 0; at < input.length; i++) {
    const room = [0, 1, 99, 37][i % 4];
    const { read, written } = converter.convertInto(input.subarray(at), output, undefined, room);
    expect(output.subarray(99 * width).some(Boolean)).toBe(false);
    parts.push(output.slice(0, written * width));
    at += 2 * read;
  }
  expect(firstDifference(join([...parts, converter.end()]), bytesOf(whole))).toBe(-1);
});

test('convertInto takes all of a packet whose output just fits', () => {
  const converter = createConverter({ from: spec('F32', 48000, 1), to: spec('F32', 16000, 1) });
  const [input, output] = [new Float32Array(1000), new Float32Array(160)];
  for (const first of [480, 481, 482]) {
    converter.reset();
    converter.convert(input.subarray(0, first));
    expect(converter.convertInto(input, output, 480)).toEqual({ read: 480, written: 160 });
  }
});

test('inputNeeded is just enough for a cycle, as the speed changes', () => {
  const converter = createConverter({ ...STEREO_TO_MONO, speed: 1 });
  const [input, output] = [noise(4000), new Int16Array(256)];
  for (const speed of [1, 0.5, 1.0001, 2]) {
    converter.setSpeed(speed);
    const needed = converter.inputNeeded(256);
    expect(converter.convertInto(input, output, needed - 1).written).toBe(255);
    expect(converter.convertInto(input, output, 1, 1)).toEqual({ read: 1, written: 1 });
  }
});

test('a speed above 1 raises the pitch and shortens the signal', () => {
  const mono = spec('F32', 48000, 1);
  const output = createConverter({ from: mono, to: mono, speed: 1.25 }).end(
    sine(1000, 48000, 5000),
  );
  expect(output).toHaveLength(4000);
  expect(fitSine(output.subarray(100, -100), 1250, 48000).sinad).toBeGreaterThan(120);
});

test('dither keeps a level that is too low for the integers', () => {
  const sides = { from: spec('F32', 48000, 1), to: spec('S16', 48000, 1) };
  const quarterStep = new Float32Array(20_000).fill(0.25 / 32768);
  const meanWith = (dither) =>
    createConverter({ ...sides, dither })
      .end(quarterStep)
      .reduce((sum, sample) => sum + sample) / quarterStep.length;
  expect(meanWith('none')).toBe(0);
  expect(meanWith('triangular')).toBeCloseTo(0.25, 1);
});

test('a higher quality leaves less noise', () => {
  const sinadAt = (quality) => {
    const output = resample(sine(10_000, 44100, 8000), { from: 44100, to: 48000, quality });
    return fitSine(output.subarray(200, -200), 10_000, 48000).sinad;
  };
  expect(sinadAt(4) - sinadAt(0)).toBeGreaterThan(40);
});

test('planar arrays give what interleaved ones do, on either side', () => {
  const input = noise(3 * 2000);
  const planesOf = (samples) => [0, 1, 2].map((channel) => channelOf(samples, channel, 3));
  const convert = (from, to, samples) =>
    createConverter({ from: spec(from, 44100, 3), to: spec(to, 48000, 3) }).end(samples);
  const expected = convert('S16', 'F32', input);
  const planes = planesOf(input).map((plane) => Int16Array.from(plane));
  expect(convert('S16P', 'F32', planes)).toEqual(expected);
  expect(convert('S16', 'F32P', input)).toEqual(planesOf(expected));
  const floats = Float32Array.from(input, (sample) => sample / 32768);
  expect(resample(floats, { from: 44100, to: 48000, channels: 3 })).toEqual(expected);
  expect(resample(planesOf(floats), { from: 44100, to: 48000 })).toEqual(planesOf(expected));
});

test('reads and writes unaligned bytes in shared memory, and nothing beside them', () => {
  const converter = createConverter({ from: spec('F32', 48000, 2), to: spec('F64P', 32000, 2) });
  const input = floatNoise(2 * 900);
  const expected = converter.convert(input);
  converter.reset();
  const memory = new Uint8Array(new SharedArrayBuffer(30_000)).fill(0xaa);
  memory.set(bytesOf(input), 1);
  const wanted = memory.slice();
  const starts = [10_003, 20_005];
  const planes = starts.map((start) => memory.subarray(start, start + 8000));
  converter.convertInto(memory.subarray(1, 1 + input.byteLength), planes);
  starts.forEach((start, channel) => wanted.set(bytesOf(expected[channel]), start));
  expect(firstDifference(memory, wanted)).toBe(-1);
});

test('convertInto and inputNeeded allocate nothing', () => {
  const program = fileURLToPath(new URL('programs/count-garbage.js', import.meta.url));
  const bytesPerCycle = JSON.parse(
    execFileSync(process.execPath, ['--no-concurrent-recompilation', program], {
      encoding: 'utf8',
    }),
  );
  expect(bytesPerCycle.allocating).toBeGreaterThan(50);
  expect(bytesPerCycle.inPlace).toBeLessThan(1);
});

const changed = (side, fields) => () =>
  createConverter({ ...STEREO_TO_MONO, [side]: { ...STEREO_TO_MONO[side], ...fields } });
const made = (options) => createConverter({ ...STEREO_TO_MONO, ...options });
const planar = () => made({ from: spec('F32P', 48000, 2) });
const shared = new Int16Array(64);
const RATES = { from: 8000, to: 16000 };
const toPlanes = () => made({ to: spec('S16P', 48000, 2) });

function transferred(samples) {
  structuredClone(samples.buffer, { transfer: [samples.buffer] });
  return samples;
}

function cutOff() {
  const samples = new Int16Array(new ArrayBuffer(64, { maxByteLength: 64 }), 0, 32);
  samples.buffer.resize(8);
  return samples;
}

test.each([
  [() => createConverter(), 'The options must be an object with from and to'],
  [() => made({ to: 48000 }), 'to must be an object with format, rate and channels'],
  [changed('from', { format: 's16le' }), /from\.format must be one of U8, .* but is "s16le"/],
  [changed('to', { rate: 44.1 }), 'to.rate must be an integer from 1000 to 768000, but is 44.1'],
  [changed('to', { channels: undefined }), 'to.channels must be an integer from 1 to 64'],
  [changed('from', { positions: ['FL'] }), 'from.positions must be 2 names'],
  [changed('from', { positions: 'LR' }), 'from.positions must be 2 names'],
  [changed('from', { positions: Array(2) }), 'from.positions must be 2 names'],
  [() => made({ quality: 16 }), 'quality must be an integer from 0 to 15'],
  [() => made({ dither: true }), 'dither must be one of none, '],
  [() => made({ speed: NaN }), 'speed must be a number from 0.5 to 2, but is NaN'],
  [() => made().convert(new Float32Array(2)), /Int16Array or Uint8Array .* "Float32Array\(2\)"/],
  [() => made().end(null), 'input must be one Int16Array'],
  [() => made().convert(new Int16Array(3)), "a multiple of a frame's 4 bytes, but is 6"],
  [() => planar().convert([new Float32Array(1)]), 'a list of 2 arrays of one length'],
  [() => planar().convert([new Float32Array(1), new Float32Array(2)]), '"Float32Array(2)"]'],
  [() => made().convertInto(shared, []), 'output must be one Int16Array'],
  [() => made().convertInto(shared, new Int16Array(4), 33), 'inputFrames must be an integer'],
  [() => made().convertInto(shared, new Int16Array(4), 1, 5), /outputFrames .* from 0 to 4/],
  [() => made().convertInto(shared, shared.subarray(63)), 'must not share memory'],
  [() => toPlanes().convertInto(new Int16Array(8), [shared, shared]), 'must not share memory'],
  [() => made().convert(cutOff()), 'The buffer of input has been transferred or has shrunk'],
  [() => made().convertInto(shared, transferred(new Int16Array(4))), 'buffer of output has been'],
  [() => resample([transferred(new Float32Array(4))], RATES), 'has been transferred'],
  [() => made().inputNeeded(-1), 'outputFrames must be an integer'],
  [() => resample(new Float32Array(1), 8000, 16000), 'an object with the rates from and to'],
  [() => resample(new Float32Array(1), { from: 8000 }), 'to must be an integer'],
  [() => resample(new Uint8Array(4), RATES), /samples must be a Float32Array.* "Uint8Array"/],
  [() => resample([0.5, 0.25], RATES), /samples must be a Float32Array.* "number"/],
])('names a bad argument: %#', (call, message) => {
  expect(call).toThrow(message);
  expect(call).toThrow(expect.objectContaining({ code: 'ERR_INVALID_ARGUMENT' }));
});

test('refuses a speed without the option, and any use after closing', () => {
  const converter = made();
  expect(() => converter.setSpeed(1.1)).toThrow('needs the option speed');
  converter[Symbol.dispose]();
  converter.close();
  expect(() => converter.end()).toThrow(expect.objectContaining({ code: 'ERR_CLOSED' }));
});
