import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { noise } from '@pipewire-ts/testing';
import { afterAll, describe, expect, test } from 'vitest';
import { readEqualizerFile } from '../src/filter-chain/equalizer-file.js';
import { runOurs } from './filter-ours.js';
import { differenceDb, runStock } from './filter-stock.js';

const folder = mkdtempSync(join(tmpdir(), 'pwts-eq-'));
afterAll(() => rmSync(folder, { recursive: true }));

function save(content, name = 'eq.txt') {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}
const read = (content, options = {}) =>
  readEqualizerFile(save(content), { rate: 48000, ...options });
const graphOf = (path) =>
  `nodes = [ { type = builtin name = eq label = param_eq config = { filename = "${path}" } } ]`;

const AUTO_EQ = `Preamp: -6.8 dB
Filter 1: ON LSC Fc 105 Hz Gain 5.5 dB Q 0.70
Filter 2: ON PK Fc 85.5 Hz Gain -2.6 dB Q 3.000
Filter 3: OFF PK Fc 710 Hz Gain -1.0 dB Q 0.600
Filter 4: ON PK Fc 1600 Hz Gain 2.3 dB Q 1.100
Filter 5: ON HSC Fc 10000 Hz Gain -3.1 dB Q 0.70
`;
const BANDS = [
  { type: 'bq_highshelf', freq: 0, gain: -6.8, q: 1 },
  { type: 'bq_lowshelf', freq: 105, gain: 5.5, q: 0.7 },
  { type: 'bq_peaking', freq: 85.5, gain: -2.6, q: 3 },
  { type: 'bq_peaking', freq: 1600, gain: 2.3, q: 1.1 },
  { type: 'bq_highshelf', freq: 10000, gain: -3.1, q: 0.7 },
];
const commas = AUTO_EQ.replaceAll('.', ',');
const grouped = (text, mark) => text.replace(/(\d)(\d{3}) Hz/g, `$1${mark}$2 Hz`);
const REW_HEADER = `Filter Settings file

Room EQ V5.31.3
Dated: 08.01.2025 11:32:39

Notes: crossover at Fc 80 Hz

Equaliser: Generic
Left, averaged
`;

test.each([
  ['AutoEQ', AUTO_EQ],
  ['Squiglink', `${AUTO_EQ}Filter 6: ON PK Fc 0 Hz Gain 0.0 dB Q 0.000\n`.replaceAll('\n', '\r\n')],
  ['a file with three decimals', AUTO_EQ.replace('105 Hz', '105.000 Hz')],
  ['a shelf with a Q of 0', AUTO_EQ.replace('Q 0.70', 'Q 0')],
  ['a preamp alone, with no colon', 'Preamp -3 dB\n'],
  [
    'other words for Preamp and Filter',
    AUTO_EQ.replace('Preamp', 'Gain').replaceAll('Filter', 'Band'),
  ],
  ['three decimals alone', 'Preamp: -1 dB\nFilter 1: ON PK Fc 105.125 Hz Gain 3 dB Q 1\n'],
  ['remarks after the numbers', AUTO_EQ.replaceAll('\n', ' (más, 2nd try)\n')],
])("gives stock's samples for %s", async (_, text) => {
  const graph = graphOf(save(text));
  const inputs = [1, 2].map((seed) => Float32Array.from(noise(4096, seed), (x) => x / 65536));
  const options = { rate: 44100, outputs: 2 };
  const [ours, stock] = [runOurs, runStock].map((run) => run(graph, inputs, options));
  expect(differenceDb(await ours, await stock)).toBeLessThan(-100);
});

test.each([
  ['a byte-order mark', `\ufeff${AUTO_EQ}`],
  ['UTF-16', Buffer.from(`\ufeff${AUTO_EQ}`, 'utf16le')],
  ['big-endian UTF-16 with no mark', Buffer.from(AUTO_EQ, 'utf16le').swap16()],
  ['CR alone', AUTO_EQ.replaceAll('\n', '\r')],
  ['tabs', AUTO_EQ.replaceAll(' ', '\t')],
  ['lower case, and units with no space', AUTO_EQ.toLowerCase().replace(/ (hz|db)/g, '$1')],
  ['decimal commas', commas],
  ['1,600 Hz', grouped(AUTO_EQ, ',')],
  ['1.600 Hz', grouped(commas, '.')],
  ['1,600.0 Hz', grouped(AUTO_EQ, ',').replace(',600', ',600.0')],
  ["1'600 Hz", grouped(AUTO_EQ, "'")],
  ['1 600 Hz in Latin-1', Buffer.from(grouped(commas, '\xa0'), 'latin1')],
  ['kHz', AUTO_EQ.replace('1600 Hz', '1.600 kHz').replace('10000 Hz', '10kHz')],
  ['signs', AUTO_EQ.replace('5.5 dB', '+5.5 dB').replaceAll('-', '−')],
  ['comments', `# Filter 9: ON PK Fc 1 Hz\n${AUTO_EQ.replaceAll('\n', ' # why\n')}`],
  ['no numbers', AUTO_EQ.replace(/ \d:/g, ':')],
  ['a title', `My headphones (2024)\n\n${AUTO_EQ}`],
  [
    "REW's header and empty bands",
    `${REW_HEADER}${AUTO_EQ}Filter  6: ON  None\nFilter  7: OFF None`,
  ],
  ['several preamps', `${AUTO_EQ.replace('-6.8', '-3.4')}Preamp: -3.4 db`],
  ['commands that ask for nothing', `Stage: pre-mix\nDelay: 0 ms\nCopy: L=L R=R\n${AUTO_EQ}`],
  ['a flat graphic curve', `${AUTO_EQ}GraphicEQ: 25 0; 31.5 0.0; 16000 0`],
  ['a file for one device', `Device: Speakers {1f}\n${AUTO_EQ}Device: all`],
  ['named filters', `${AUTO_EQ.replace('Filter 1', 'Filter bass')}Filter spare: ON None`],
])('reads %s', async (_, content) => {
  expect(await read(content)).toEqual(Array(8).fill(BANDS));
});

describe('a filter sounds as Equalizer APO describes it', () => {
  /** The gain in dB at each frequency, measured from the impulse response. */
  async function gainsOf(filter, frequencies) {
    const impulse = new Float32Array(8192).fill(1, 0, 1);
    const graph = graphOf(save(`Filter: ON ${filter}`));
    const [response] = await runOurs(graph, [impulse], { outputs: 1 });
    return frequencies.map((hz) => {
      const part = (wave) =>
        response.reduce((sum, x, i) => sum + x * wave((Math.PI * hz * i) / 24000), 0);
      return Math.max(-40, 20 * Math.log10(Math.hypot(part(Math.cos), part(Math.sin))));
    });
  }

  test.each([
    ['PEQ Fc 6000 Hz Gain 6 dB BW Oct 1', { 6000: 6, 4190: 3, 8380: 3 }],
    ['Modal Fc 100H z Gain -3 dB Q 5.41 T60 target 100 ms', { 100: -3, 1000: 0 }],
    ['LP Fc 8000 Hz', { 0: 0, 8000: -3 }],
    ['LPQ Fc 1000 Hz Q 0.5', { 0: 0, 1000: -6 }],
    ['HP Fc 300 Hz', { 0: -40, 300: -3 }],
    ['HPQ Fc 300 Hz Q 2', { 0: -40, 300: 6 }],
    ['BP Fc 1000 Hz', { 0: -40, 1000: 0, 24000: -40 }],
    // With a Q of 30, the notch is 3 dB down at a sixtieth of its frequency to each side.
    ['NO Fc 1800 Hz', { 1800: -40, 1830: -3 }],
    ['Notch Fc 1800 Hz', { 1800: -40, 1830: -3 }],
    ['Notch Q Fc 1800 Hz Q 15', { 1800: -40, 1861: -3 }],
    ['All pass Fc 900 Hz Q 0.707', { 0: 0, 900: 0, 9000: 0 }],
    ['HPQ Fc 300 Hz Gain -4 dB Q 2', { 300: 6, 24000: 0 }],
    ['AP Fc 900 Hz Q 0.707', { 0: 0, 900: 0, 9000: 0 }],
    ['LS Fc 300 Hz Gain 6 dB', { 0: 6, 300: 3, 24000: 0 }],
    ['HS Q Fc 3000 Hz Gain -6 dB Q 0.7', { 0: 0, 3000: -3, 24000: -6 }],
    // From the corner, 12 dB at 6 dB an octave take two octaves, so the middle is one away.
    ['LS 6dB Fc 200 Hz Gain 12 dB', { 0: 12, 399: 6 }],
    ['HS 12dB Fc 4000 Hz Gain 12 dB', { 2832: 6, 24000: 12 }],
    ['LS Fc 200 Hz Gain 12 dB Q 0.7071', { 0: 12, 282.5: 6 }],
  ])('%s', async (filter, expected) => {
    const gains = await gainsOf(filter, Object.keys(expected).map(Number));
    expect(gains).toEqual(Object.values(expected).map((gain) => expect.closeTo(gain, 0.7)));
  });

  test.each([6, 12])('LSC %i dB rises in proportion to its slope', async (slope) => {
    const [low, high] = await gainsOf(`LSC ${slope} dB Fc 500 Hz Gain 12 dB`, [490, 510]);
    // The cookbook's shelf reaches (A - 1/A) / (A + 1/A) of the nominal slope at its middle.
    expect((low - high) / Math.log2(510 / 490)).toBeCloseTo(0.6 * slope, 1);
  });
});

describe('channels and includes', () => {
  const peak = (hz) => `Filter: ON PK Fc ${hz} Hz Gain 1 dB Q 1\n`;
  const frequencies = (channels) => channels.map((bands) => bands.map(({ freq }) => freq).join());

  test('Channel chooses by name, number and all', async () => {
    const text = `Channel: L\n${peak(1)}Channel: 2 c C\nPreamp: -1 dB\n${peak(2)}Channel: all\n${peak(3)}`;
    expect(frequencies(await read(text)).slice(0, 4)).toEqual(['1,3', '0,2,3', '0,2,3', '3']);
  });

  test('names follow the positions', async () => {
    const text = `Channel: R\n${peak(1)}Channel: SL LFE\n${peak(2)}`;
    const channels = await read(text, { positions: ['FR', 'FL', 'RL'] });
    expect(frequencies(channels).slice(0, 4)).toEqual(['1', '', '2', '']);
  });

  test('names have the usual order where the positions tell none', async () => {
    const channels = await read(`Channel: R\n${peak(1)}`, { positions: ['AUX0', 'AUX1'] });
    expect(frequencies(channels).slice(0, 2)).toEqual(['', '1']);
  });

  test('Include is relative to its file, and keeps the choice of channels', async () => {
    mkdirSync(join(folder, 'my eq'));
    save(`${peak(1)}Include: b.txt`, 'my eq/a.txt');
    save(`Channel: R\n${peak(2)}`, 'my eq/b.txt');
    const channels = await read(`Channel: L\nInclude: my eq\\a.txt\n${peak(3)}`);
    expect(frequencies(channels).slice(0, 3)).toEqual(['1,3', '2', '']);
  });
});

describe('refuses', () => {
  test.each([
    ['GraphicEQ: 25 6; 40 4.5', /cannot follow the command GraphicEQ/],
    ['Convolution: church.wav', /Convolution.*convolver/],
    ['If: sampleRate == 44100', /command If/],
    ['GraphicEQ: 25 0; 40 0.5', /command GraphicEQ/],
    ['Copy: L=R R=L', /command Copy/],
    ['Stage: capture', /command Stage/],
    ['Delay: 5 ms', /command Delay/],
    ['Filter: ON IIR Order 1 Coefficients 1 0 1 0', /"IIR" is none of PK/],
    ['Filter 2: PK Fc 100 Hz Gain 1 dB Q 1', /Expected ON or OFF/],
    ['; Filter 2: ON PK Fc 100 Hz Gain 1 dB Q 1', /Expected "Filter N:"/],
    ['Premp: -3 dB', /Expected "Filter N:" or "Preamp:"/],
    ['Preamp:', /number.*for Preamp/],
    ['Filter 2: ON PK Fc 100 Hz Gain 1 dB', /needs a Q/],
    ['Filter 2: ON PK Fc 100 Hz Q 1', /needs Gain/],
    ['Filter 2: ON PK Fc 100 Hz Gain NaN dB Q 1', /found "Gain NaN dB"/],
    ['Filter 2: ON PK Fc 100 Hz Gain 1e9 dB Q 1', /at most 120 for Gain/],
    ['Filter 2: ON PK Fc 1.2.3 Hz Gain 1 dB Q 1', /for Fc, but found "1.2.3"/],
    ['Filter 2: ON PK Fc 100 Hz Gain 1 dB Q -1', /Only a gain can be negative/],
    ['Filter 2: ON PK Fc 1,250 Hz Gain 1 dB Q 1', /could be 1250 or 1.25 Hz/],
    ['Filter 2: ON LP 24 dB Fc 100 Hz', /has no slope/],
    ['Filter 2: ON LSC 90 dB Fc 100 Hz Gain 30 dB', /cannot have this slope/],
    ['Filter 2: ON LP Fc 100 Hz Q 1 24 dB/oct', /found "24 dB\/oct"/],
    ['Channel: left', /found "left"/],
    ['Include: eq.txt', /would include itself/],
    ['Include: none.txt', /none.txt: there is no such file/],
  ])('%s', async (line, problem) => {
    const { message } = await read(`Preamp: -1 dB\n${line}`).catch((error) => error);
    expect(message).toContain('eq.txt, line 2: ');
    expect(message).toMatch(problem);
  });

  test.each([
    ['an empty file', '', /has no filter/],
    ['a measurement', 'frequency,raw\n20,1.5\n', /has no filter/],
    ['two devices', `Device: A\n${AUTO_EQ}Device: B`, /line 8: This is a second Device/],
    ['a huge line', `Filter: ON PK ${'Q 1 '.repeat(60_000)}`, /at most 1000 characters/],
    ['a huge file', AUTO_EQ + '#'.repeat(300_000), /larger than 256 KiB/],
    ['too many filters', 'Filter: ON NO Fc 50 Hz\n'.repeat(256), /line 256: .* at most 255/],
    ['too many includes', `Include: ${save('', 'empty.txt')}\n`.repeat(65), /line 65: At most 64/],
  ])('%s', async (_, content, problem) => {
    await expect(read(content)).rejects.toThrow(problem);
  });

  test('a FIFO and a folder, at once', async () => {
    execFileSync('mkfifo', [join(folder, 'fifo')]);
    for (const path of [join(folder, 'fifo'), folder])
      await expect(readEqualizerFile(path, { rate: 48000 })).rejects.toThrow('not a regular file');
  });
});
