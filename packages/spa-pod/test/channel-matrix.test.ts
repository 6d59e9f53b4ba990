import { expect, test } from 'vitest';
import { CHANNEL_POSITIONS } from '../src/param/spa-types.js';
import { channelMatrix, defaultPositions, losslessMatrix } from '../src/param/channel-matrix.js';

/** Each output as a sum of inputs, which count from 0; `h` is -3 dB. */
function sums(from, to, mix = channelMatrix) {
  const inputs = from.split(' ');
  const matrix = mix(inputs, to.split(' '));
  const factor = (gain) => ({ 1: '', [Math.SQRT1_2]: 'h*' })[gain] ?? `${gain}*`;
  return to
    .split(' ')
    .map((_, output) => matrix.slice(output * inputs.length, (output + 1) * inputs.length))
    .map((row) => row.flatMap((gain, input) => (gain ? factor(gain) + input : [])).join('+') || '-')
    .join(' ');
}

const FIVE_ONE = 'FL FR FC LFE RL RR';
const SEVEN_ONE = `${FIVE_ONE} SL SR`;

test.each([
  ['FL FR', 'FR FL', '1 0'],
  ['MONO', 'FL FR', '0 0'],
  ['UNK', 'FL FR', '0 0'],
  ['AUX0', 'FL FR', '0 0'],
  ['FC', 'FL FR', 'h*0 h*0'],
  ['FL', 'FL FR', '0 -'],
  ['MONO', FIVE_ONE, '0 0 - - - -'],
  ['MONO', 'AUX0 AUX1 NA', '0 0 -'],
  ['MONO', 'LFE', '0'],
  ['FL FR', 'MONO', '0.5*0+0.5*1'],
  ['FL FR LFE NA', 'UNK', '0.5*0+0.5*1'],
  ['FL FR', 'FC', 'h*0+h*1'],
  ['FL FR', 'FL', '0'],
  ['FL FR', FIVE_ONE, '0 1 - - - -'],
  [FIVE_ONE, 'FL FR', '0+h*2+h*4 1+h*2+h*5'],
  [SEVEN_ONE, 'FL FR', '0+h*2+h*4+h*6 1+h*2+h*5+h*7'],
  [SEVEN_ONE, FIVE_ONE, '0 1 2 3 4+h*6 5+h*7'],
  ['FL FR FC LFE SL SR', FIVE_ONE, '0 1 2 3 4 5'],
  ['FL FR RC', FIVE_ONE, '0 1 - - h*2 h*2'],
  ['FL FR RL RR', 'FL FR RC', '0+h*2 1+h*3 -'],
  ['TFL TRR TC LFE2', FIVE_ONE, '0 - 2 3 - 1'],
  ['LFE FL', 'LLFE RLFE FL', 'h*0 h*0 1'],
  ['FL FR', 'AUX0 AUX1 AUX2', '0 1 -'],
  ['AUX0 AUX1 AUX2', 'FL FR', '0 1'],
  ['AUX1 AUX2', 'AUX0 AUX1', '- 0'],
  ['FL FR AUX0', 'FL FR FC', '0 1 -'],
  ['UNK UNK UNK', 'UNK UNK', '0 1'],
  ['FL UNK', 'FL UNK FR', '0 1 -'],
  ['NA FR', 'FL FR', '- 1'],
  ['FL FR', 'NA AUX1', '- 1'],
  ['FL FR', 'FL FR FL FR', '0 1 0 1'],
  ['FL FR FL FR', 'FL FR', '0.5*0+0.5*2 0.5*1+0.5*3'],
  ['FL FL FR', 'FR FL FL', '2 0 1'],
  ['MONO MONO', 'FL FR', 'h*0+h*1 h*0+h*1'],
])('mixes %s into %s', (from, to, expected) => {
  expect(sums(from, to)).toBe(expected);
});

test('needs no matrix for the same layout', () => {
  expect(channelMatrix(['FL', 'FR'], ['FL', 'FR'])).toBeUndefined();
});

const speakers = Object.keys(CHANNEL_POSITIONS).filter((name) => !/UNK|NA|AUX|LFE/.test(name));

test.each(speakers)('keeps %s audible, and on its side', (position) => {
  const [, left, , right] = channelMatrix(['NA', position], ['FL', 'FR']);
  const side = /^(?:TF|TR|TS|F|S|R|B)([LR])[CWH]?$/.exec(position)?.[1];
  expect([left, right]).toEqual({ L: [1, 0], R: [0, 1] }[side] ?? [Math.SQRT1_2, Math.SQRT1_2]);
  for (let channels = 1; channels <= 8; channels++) {
    const gains = channelMatrix(['NA', position], defaultPositions(channels));
    expect(Math.hypot(...gains)).toBeCloseTo(1);
  }
});

test('reorders 64 channels', () => {
  const layout = defaultPositions(64);
  const reversed = [...layout.keys()].reverse();
  expect(sums(layout.join(' '), layout.toReversed().join(' '))).toBe(reversed.join(' '));
});

test.each([
  [FIVE_ONE, 'FL FR', '0+h*2+0.5*3+h*4 1+h*2+0.5*3+h*5'],
  ['FL FR FC LFE MONO', 'MONO', '0.5*0+0.5*1+h*2+0.5*3+4'],
  ['FL FR MONO', FIVE_ONE, '0+2 1+2 - - - -'],
  ['AUX0 AUX1 AUX2', 'FL FR', '0+2 1'],
  ['FL FR', 'FL', '0+1'],
])('mixes %s into %s without a loss', (from, to, expected) => {
  expect(sums(from, to, losslessMatrix)).toBe(expected);
});

test('loses no channel between any two layouts, if asked not to', () => {
  const unusual = ['LFE', 'FR', 'UNK', 'UNK UNK UNK', 'AUX3 FL', 'TFL TRR TC LFE2', 'MONO MONO'];
  const layouts = [
    ...[1, 2, 3, 4, 5, 6, 7, 8, 9, 64].map(defaultPositions),
    ...unusual.map((names) => names.split(' ')),
  ];
  for (const from of layouts) {
    for (const to of layouts.filter((layout) => layout !== from)) {
      const matrix = losslessMatrix(from, to);
      const lost = from.filter((_, i) => !to.some((_, row) => matrix[row * from.length + i] > 0));
      expect(lost, `${from} to ${to}`).toEqual([]);
    }
  }
});
