import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodePod, encodePod, encodePodInto, PodError, printPod } from '../src/index.js';
import { anyPod } from './arbitrary-pods.js';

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
  for (const pod of fc.sample(anyPod, { seed: 4, numRuns: 200 })) {
    const bytes = encodePod(pod);
    expect(target.subarray(0, encodePodInto(pod, target.fill(0xff)))).toEqual(bytes);
    expect(target[bytes.length]).toBe(0xff);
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
