import { expect, test } from 'vitest';
import { runOurs } from './filter-ours.js';

test('a graph is copied for each channel', async () => {
  const inputs = [Float32Array.of(1, 2), Float32Array.of(3, 4)];
  const graph = `{ nodes = [ { type = builtin name = a label = copy } { type = builtin name = b label = copy } ]
    links = [ { output = "a:Out" input = "b:In" } ] }`;
  expect(await runOurs(graph, inputs)).toEqual(inputs);
});
