import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Child } from '@pipewire-ts/testing';
import { folderForTest } from '@pipewire-ts/testing/suites';
import { expect, test } from 'vitest';

const PWTS = join(import.meta.dirname, '../bin/pwts.js');
const inspect = (...args) => new Child(process.execPath, [PWTS, 'inspect', ...args]);

function save(name, text = '') {
  const path = join(folderForTest(), name);
  writeFileSync(path, text);
  return path;
}

/** The gain in dB of the analog prototype, at the frequency that the bilinear transform gives it. */
function peak(centre, gain, q, rate = 48_000) {
  const warp = (hz) => Math.tan((Math.PI * hz) / rate);
  const a = 10 ** (gain / 40);
  return (hz) => {
    const w = warp(hz) / warp(centre);
    return 20 * Math.log10(Math.hypot(1 - w * w, (w * a) / q) / Math.hypot(1 - w * w, w / (a * q)));
  };
}

/** Maps positions to values, by the first and last of a scale's `[position, value]` marks. */
function scaleOf(marks) {
  const [[from, low], [to, high]] = [marks[0], marks.at(-1)];
  return (position) => low + ((position - from) * (high - low)) / (to - from);
}
const numbers = (text, pattern) =>
  [...text.matchAll(pattern)].map((match) => match.slice(1).map(Number));
const tableOf = (output) =>
  output.match(/^ +dB .*/gm).map((line) => line.trim().split(/ +/).slice(1).map(Number));
const OCTAVES = Array.from({ length: 10 }, (_, i) => 31.25 * 2 ** i);

test("draws an equalizer file's curve where the biquad formulas put it", async () => {
  const file = save(
    'eq.txt',
    'Preamp: -4 dB\nFilter: ON PK Fc 60 Hz Gain 6 dB Q 1\nFilter: ON PK Fc 3000 Hz Gain -5 dB Q 0.8',
  );
  const expected = (hz) => -4 + peak(60, 6, 1, 44_100)(hz) + peak(3000, -5, 0.8, 44_100)(hz);
  const picture = save('eq.svg');
  const { stdout, stderr } = await inspect(file, 'audio.rate=44100', '--svg', picture).done;
  expect(stderr).toBe('');
  expect(stdout).toContain(
    '2 in and 2 out at 44100 Hz, with a latency of 0 frames (0 ms).\n\nFL → FL, FR → FR\n',
  );
  expect(tableOf(stdout)).toEqual([OCTAVES.map((hz) => expect.closeTo(expected(hz), 0.9))]);

  const svg = readFileSync(picture, 'utf8');
  const gainAt = scaleOf(numbers(svg, /y="([\d.]+)"[^>]*>(-?\d+) dB</g));
  const logAt = scaleOf(
    numbers(svg, /x="([\d.]+)"[^>]*>(\d+) Hz</g).map(([x, hz]) => [x, Math.log(hz)]),
  );
  const points = numbers(/points="(.*?)"/.exec(svg)[1], /([\d.]+),([\d.]+)/g);
  expect(points.length).toBeGreaterThan(400);
  for (const [x, y] of points) expect(gainAt(y)).toBeCloseTo(expected(Math.exp(logAt(x))), 1);

  const rows = stdout.split('\n').filter((line) => /[┤│]/.test(line));
  const rowGain = scaleOf([0, rows.length - 1].map((row) => [row, parseInt(rows[row])]));
  const axis = /^ +└.*/m.exec(stdout)[0];
  const columnLog = scaleOf([
    [axis.indexOf('┬'), Math.log(20)],
    [axis.lastIndexOf('┬'), Math.log(20_000)],
  ]);
  for (let column = axis.indexOf('┬'); column < axis.length; column++) {
    const row = rows.findIndex((line) => line[column] > '\u2800');
    const distance = Math.abs(rowGain(row) - expected(Math.exp(columnLog(column))));
    expect(distance).toBeLessThan(rowGain(0) - rowGain(1));
  }
});

test("shows each of a configuration's graphs, with its paths, controls and latency", async () => {
  const config = save(
    'effects.conf',
    `context.modules = [
      { name = libpipewire-module-protocol-native }
      { name = libpipewire-module-filter-chain args = {
        node.description = "<b>Late & \\u001b[31m"
        filter.graph = {
          nodes = [
            { type = builtin name = boost label = bq_peaking control = { Freq = 500 Q = 2 Gain = 9 } }
            { type = builtin name = wait label = delay config = { max-delay = 4 latency = 0.01 }
              control = { "Delay (s)" = 3 } } ]
          inputs = [ "boost:In" "wait:In" ] outputs = [ "wait:Out" "boost:Out" ] }
        audio.position = [ RL RR ] } }
      { name = filter-chain args = { node.name = broken filter.graph = { nodes = [ { type = builtin label = nope } ] } } }
      { name = parametric-equalizer args = {
        equalizer.filepath = "${save('eq.txt', 'Channel: R\nPreamp: -2 dB')}" } } ]`,
  );
  const picture = save('effects.svg');
  const { code, stdout, stderr } = await inspect(config, '--svg', picture).done;
  expect([code, stderr]).toEqual([
    1,
    expect.stringMatching(/broken: filter.graph.nodes\[0].*nope/),
  ]);
  expect(stdout.match(/.*→.*/g)).toEqual(['RL → RR', 'RR → RL', 'FL → FL', 'FR → FR']);
  expect(tableOf(stdout)).toEqual(
    [peak(500, 9, 2), () => 0, () => 0, () => -2].map((gain) =>
      OCTAVES.map((hz) => expect.closeTo(gain(hz), 0.9)),
    ),
  );
  expect(stdout).toContain('latency of 240 frames (5 ms)');
  expect(stdout).toContain('  boost: Freq = 500, Q = 2, Gain = 9,');
  expect(stdout).not.toContain('not linear');
  expect(stdout).toContain('<b>Late & \\x1b[31m');
  expect(readFileSync(picture, 'utf8')).toContain('&#60;b&#62;Late &#38; \\x1b[31m');
});

test.each([
  ['clips', '{ type = builtin label = clamp control = { Min = -0.5 Max = 0.5 } }', ''],
  ['rectifies', '{ type = builtin label = abs }', ''],
  [
    'changes over time',
    '{ type = builtin name = m label = mult } { type = builtin name = s label = sine control = { Freq = 3 } }',
    'links = [ { output = "s:Out" input = "m:In 2" } ] inputs = [ "m:In 1" ] outputs = [ "m:Out" ]',
  ],
])('says that a graph which %s is not linear', async (_, nodes, rest) => {
  const output = await inspect(
    'filter-chain',
    `filter.graph={ nodes = [ ${nodes} ] ${rest} }`,
  ).output();
  expect(output).toContain('The graph is not linear');
});

test.each([
  [() => [save('none.conf', 'context.modules = [ { name = loopback } ]')], /has no filter-chain/],
  [() => ['filter-chain', 'node.name=x'], /needs filter.graph/],
  [() => ['loopback', '--svg', 'x.svg'], /--svg is for/],
])('refuses what has no graph (%#)', async (args, problem) => {
  const { code, stderr } = await inspect(...args()).done;
  expect([code, stderr]).toEqual([1, expect.stringMatching(problem)]);
});
