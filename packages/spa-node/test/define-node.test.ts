import { expect, test } from 'vitest';
import { defineNode } from '../src/index.js';

test.each([
  [{ name: '' }, 'needs a name'],
  [{ create: undefined }, 'needs a create function'],
  [{ inputs: { left: 'smell' } }, "inputs.left is 'smell'"],
  [{ props: { gain: { default: 5, max: 4 } } }, 'props.gain'],
])('refuses %o', (change, message) => {
  expect(() => defineNode({ name: 'node', create: () => ({ process() {} }), ...change })).toThrow(
    message,
  );
});
