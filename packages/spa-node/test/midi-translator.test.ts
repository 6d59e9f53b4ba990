import { expect, test } from 'vitest';
import { MAX_SYSEX_BYTES } from '../src/midi/midi1.js';
import { MidiTranslator } from '../src/midi/translator.js';

function translate(protocol, push) {
  const out = [];
  const translator = new MidiTranslator(
    protocol === 'ump'
      ? { ump: (words, start, length) => out.push([...words.subarray(start, start + length)]) }
      : { midi1: (bytes, length) => out.push([...bytes.subarray(0, length)]) },
  );
  push(translator);
  return out;
}
const fromBytes = (protocol, ...events) =>
  translate(protocol, (translator) => {
    for (const event of events) translator.pushMidi1(Uint8Array.from(event), 0, event.length);
  });
const fromWords = (words) =>
  translate('midi1', (translator) => translator.pushUmp(Uint32Array.from(words), 0, words.length));

test('running status, and real-time bytes within other messages', () => {
  expect(fromBytes('midi1', [0x90, 1, 0xf8, 2, 3, 4], [0xf0, 5, 0xfe, 0xf7, 6, 7])).toEqual([
    [0xf8],
    [0x90, 1, 2],
    [0x90, 3, 4],
    [0xfe],
    [0xf0, 5, 0xf7],
  ]);
});

test.each([
  [[[0xf0, 1], [2], [3, 0xf7]]],
  [
    [
      [0xf0, 1, 0xf0],
      [0xf7, 2, 0xf0],
      [0xf7, 3, 0xf7],
    ],
  ],
  [[[0xf0, 1, 2, 3], [0xf7]]],
  [
    [
      [0xf0, 1, 2, 3],
      [0xf7, 0xf7],
    ],
  ],
  [
    [
      [0xf0, 9],
      [0xf0, 1, 2, 3, 0xf7],
    ],
  ],
])('System Exclusive in the parts %j', (parts) => {
  expect(fromBytes('midi1', ...parts)).toEqual([[0xf0, 1, 2, 3, 0xf7]]);
});

test('System Exclusive beyond the limit is dropped, and what follows is not', () => {
  const long = [0xf0, ...new Array(MAX_SYSEX_BYTES).fill(1), 0xf7];
  expect(fromBytes('midi1', long, [0xc0, 1])).toEqual([[0xc0, 1]]);
});

test.each([0, 1, 5, 6, 7, 12, 13])('%i bytes of System Exclusive survive UMP', (length) => {
  const message = [0xf0, ...Array.from({ length }, (_, i) => i + 1), 0xf7];
  const packets = fromBytes('ump', message);
  expect(packets).toHaveLength(Math.max(1, Math.ceil(length / 6)));
  expect(fromWords(packets.flat())).toEqual([message]);
});

test.each([
  ['a quiet note stays on', [0x40903c00, 0x00010000], [[0x90, 60, 1]]],
  ['pitch bend', [0x40e20000, 0x80040000], [[0xe2, 1, 64]]],
  ['pressure', [0x40d20000, 0xfe000000], [[0xd2, 127]]],
  [
    'a program with its bank',
    [0x40c10001, 0x05000203],
    [
      [0xb1, 0, 2],
      [0xb1, 32, 3],
      [0xc1, 5],
    ],
  ],
  [
    'an RPN',
    [0x40200102, 0x06100000],
    [
      [0xb0, 101, 1],
      [0xb0, 100, 2],
      [0xb0, 6, 3],
      [0xb0, 38, 4],
    ],
  ],
  ['song position', [0x10f20102], [[0xf2, 1, 2]]],
  ['per-note pitch, which has no equivalent', [0x40603c00, 0], []],
  ['a packet that is cut short', [0x40903c00], []],
])('MIDI 2.0 to 1.0: %s', (_, words, messages) => {
  expect(fromWords(words)).toEqual(messages);
});
