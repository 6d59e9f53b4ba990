import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodePod, encodePod, encodePodInto, PodError, printPod } from '../src/index.js';
import { anyPod, formatLike } from './arbitrary-pods.js';

const words = (...list) => new Uint8Array(Uint32Array.from(list).buffer);

test.each([
  ['a newer type', words(5, 99, 0x04030201, 5)],
  ['a Bool that is 2', words(4, 2, 2, 0)],
  ['text that is not UTF-8', words(3, 8, 0xe941, 0)],
  ['a NaN with a payload', words(4, 6, 0x7fa00001, 0)],
  ['a choice of arrays', words(32, 19, 0, 0, 16, 13, 4, 3, 3, 4)],
  ['an unknown key', words(32, 15, 0x40003, 4, 0x777, 0x80, 4, 4, 1, 0)],
])('keeps the bytes of %s', (_, bytes) => {
  expect(encodePod(decodePod(bytes))).toEqual(bytes);
});

test('encodes into a used buffer what it encodes into a new one, or says what that lacks', () => {
  const target = new Uint8Array(1 << 16);
  for (const pod of fc.sample(fc.oneof(anyPod, formatLike), { seed: 4, numRuns: 400 })) {
    const bytes = encodePod(pod);
    expect(target.subarray(0, encodePodInto(pod, target.fill(0xff)))).toEqual(bytes);
    expect(target[bytes.length]).toBe(0xff);
    const exact = new Uint8Array(bytes.length);
    expect([encodePodInto(pod, exact), exact]).toEqual([bytes.length, bytes]);
    const short = new Uint8Array(bytes.length - 1);
    expect(() => encodePodInto(pod, short)).toThrow(`needs ${bytes.length} bytes`);
  }
  expect(() => encodePodInto({ type: 'None', value: null }, target.subarray(4))).toThrow(
    'multiple of 8',
  );
});

test('refuses every truncation', () => {
  for (const pod of fc.sample(anyPod, { seed: 3, numRuns: 100 })) {
    const bytes = encodePod(pod);
    const size = 8 + new DataView(bytes.buffer).getUint32(0, true);
    for (let length = 0; length < size; length++)
      expect(() => decodePod(bytes.subarray(0, length))).toThrow(PodError);
  }
});

test('a mutated POD is refused with a PodError, or is stable and printable', () => {
  let refused = 0;
  for (const [pod, at, byte] of fc.sample(fc.tuple(anyPod, fc.nat(), fc.nat(255)), {
    seed: 4,
    numRuns: 5000,
  })) {
    const bytes = encodePod(pod);
    bytes[at % bytes.length] = byte;
    let decoded;
    try {
      decoded = decodePod(bytes);
    } catch (error) {
      expect(error).toBeInstanceOf(PodError);
      refused++;
      continue;
    }
    expect(decodePod(encodePod(decoded))).toEqual(decoded);
    expect(printPod(decoded).replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
  }
  expect(refused).toBeGreaterThan(500);
});

test('nests 64 deep and no deeper', () => {
  const nested = (depth) =>
    words(...Array.from({ length: depth }, (_, i) => [8 * (depth - 1 - i), 14]).flat());
  expect(encodePod(decodePod(nested(64)))).toEqual(nested(64));
  for (const depth of [65, 20_000])
    expect(() => decodePod(nested(depth))).toThrow('at most 64 deep');
  const cycle = { type: 'Struct', fields: [] };
  cycle.fields.push(cycle);
  expect(() => encodePod(cycle)).toThrow('at most 64 deep');
});

test.each([
  { type: 'Int', value: 2 ** 31 },
  { type: 'Id', value: -1 },
  { type: 'Long', value: 1 },
  { type: 'String', value: 'a\0' },
  { type: 'Nope' },
  null,
])('refuses to encode %o', (pod) => {
  expect(() => encodePod(pod)).toThrow(PodError);
});

const objectOf = (property) => ({ type: 'Object', objectType: 1, id: 2, properties: [property] });

test('counts the properties of an object as a level', () => {
  const nested = (depth) =>
    depth === 1 ? { type: 'Id', value: 1 } : objectOf({ key: 1, value: nested(depth - 1) });
  expect(encodePod(nested(64)).length).toBe(63 * 24 + 16);
  expect(() => encodePod(nested(65))).toThrow('at most 64 deep');
});

test.each([2 ** 32, -(2 ** 31) - 1, 0.5, NaN, '1', 1n, {}])(
  'refuses %o anywhere in a property',
  (bad) => {
    const id = { type: 'Id', value: 1 };
    const choice = (itemType, value) => ({
      type: 'Choice',
      kind: 'Enum',
      itemType,
      values: [value],
    });
    const values = [
      { type: 'Id', value: bad },
      { type: 'Int', value: bad },
      { ...choice('Id', 1), kind: bad },
      { ...choice('Id', 1), flags: bad },
      choice('Id', bad),
      choice('Int', bad),
      choice('Rectangle', { width: bad, height: 1 }),
      choice('Fraction', { num: 1, denom: bad }),
    ];
    for (const property of [
      { key: bad, value: id },
      { key: 1, flags: bad, value: id },
      ...values.map((value) => ({ key: 1, value })),
    ])
      expect(() => encodePod(objectOf(property))).toThrow(`, got ${bad}.`);
  },
);

test.each([
  { type: 'Id', value: -1 },
  { type: 'Int', value: 2 ** 31 },
  { type: 'Choice', kind: 'Range', itemType: 'Id', values: [1, -1] },
  { type: 'Choice', kind: 'Range', itemType: 'Int', values: [2 ** 31] },
  { type: 'Choice', kind: 'Range', itemType: 'Fraction', values: [null] },
  { type: 'Choice', kind: 'Range', itemType: 'Fraction', values: [{ width: 1, height: 1 }] },
  undefined,
])('refuses %o as a property', (value) => {
  expect(() => encodePod(objectOf({ key: 1, value }))).toThrow(PodError);
});
