import { expect, test } from 'vitest';
import { decodeReply, lengthOf } from '../src/plain-message.js';

// A return for the call with serial 7, which holds a variant with the 64-bit integer 200,000.
const BIG_ENDIAN = Buffer.from(
  '42020001 00000010 00000009 0000000f  05017500 00000007 08016700 01760000  01780000 00000000 00000000 00030d40'.replaceAll(
    ' ',
    '',
  ),
  'hex',
);

test('a reply from a big-endian peer is read', () => {
  expect(lengthOf(BIG_ENDIAN)).toBe(BIG_ENDIAN.length);
  expect(decodeReply(BIG_ENDIAN)).toEqual({ serial: 7, failed: false, value: 200_000 });
});

test('a reply that is cut short throws', () => {
  for (let length = 2; length < BIG_ENDIAN.length; length++)
    expect(() => decodeReply(BIG_ENDIAN.subarray(0, length))).toThrow();
});
