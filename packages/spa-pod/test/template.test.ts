import { expect, test } from 'vitest';
import { encodePod, encodePodInto, PodError, podTemplate } from '../src/index.js';

const struct = (id, int, bool, float, long) => ({
  type: 'Struct',
  fields: [
    { type: 'Id', value: id },
    { type: 'String', value: 'stays' },
    { type: 'Raw', typeId: 4, body: Uint8Array.of(1, 2, 3, 4) },
    { type: 'Array', itemType: 'Int', values: [int] },
    { type: 'Bool', value: bool },
    { type: 'Float', value: float },
    { type: 'Long', value: long },
  ],
});
const GOOD = [2 ** 32 - 1, -5, true, 3, -7n];
const expected = encodePod(struct(...GOOD));
const write = podTemplate(struct(0, 0, false, 0, 0n));

test('writes into any target, between other uses of it, whatever becomes of the example', () => {
  const example = struct(0, 0, false, 0, 0n);
  const own = podTemplate(example);
  example.fields.length = 0;
  const targets = [0, 8].map((offset) => new Uint8Array(offset + expected.length).subarray(offset));
  for (const target of [...targets, ...targets]) {
    expect([own(GOOD, target), target]).toEqual([expected.length, expected]);
    encodePodInto({ type: 'Long', value: -1n }, target);
  }
});

test('follows a target that has grown', () => {
  const memory = new ArrayBuffer(8, { maxByteLength: 1024 });
  const target = new Uint8Array(memory);
  expect(() => write(GOOD, target)).toThrow(`needs ${expected.length} bytes`);
  memory.resize(expected.length);
  write(GOOD, target);
  expect([...target]).toEqual([...expected]);
});

test.each([
  [GOOD.slice(1), 'Expected an array of 5 values, got 4.'],
  [[...GOOD, 1], 'Expected an array of 5 values, got 6.'],
  [undefined, 'Expected an array of 5 values, got undefined.'],
  [GOOD.with(0, -1), 'values[0]: Expected an integer from 0 to 4294967295, got -1.'],
  [GOOD.with(0, 1.5), 'values[0]: Expected an integer'],
  [GOOD.with(1, 2 ** 31), 'values[1]: Expected an integer from -2147483648'],
  [GOOD.with(1, 1n), 'values[1]: Expected an integer'],
  [GOOD.with(2, 1), 'values[2]: Expected a boolean, got number.'],
  [GOOD.with(3, '1'), 'values[3]: Expected a number, got string.'],
  [GOOD.with(4, 1), 'values[4]: Expected a signed 64-bit bigint'],
])('refuses the values %o', (values, message) => {
  const attempt = () => write(values, new Uint8Array(256));
  expect(attempt).toThrow(PodError);
  expect(attempt).toThrow(message);
});

test('refuses a bad example or target', () => {
  expect(() => podTemplate({ type: 'Id', value: -1 })).toThrow(PodError);
  for (const target of [undefined, [], new Uint8Array(256).subarray(4)])
    expect(() => write(GOOD, target)).toThrow('Expected a Uint8Array');
});
