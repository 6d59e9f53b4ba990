import { createFilter, createFilterNetwork, takeFilter } from '@pipewire-ts/native-core';
import { expect, test } from 'vitest';

const rate = 48_000;
const [OUT, IN] = [0, 1];
const copy = () => createFilter('copy', { rate });
const refused = (message) =>
  expect.objectContaining({
    code: 'ERR_INVALID_ARGUMENT',
    message: expect.stringMatching(message),
  });

test('a signal lasts until its last reader, though planes are used again', async () => {
  const filters = await Promise.all(Array.from({ length: 6 }, copy));
  const out = (index) => ({ filter: filters[index], port: OUT });
  const feeds = [0, 1, out(0), out(2), out(1), undefined];
  const steps = filters.map((filter, i) => ({ filter, sources: [undefined, feeds[i]] }));
  const network = createFilterNetwork({
    rate,
    inputs: 2,
    steps,
    outputs: [out(3), out(4), out(5), 0, undefined],
  });
  const outputs = network.run([Float32Array.of(1, NaN, 3), Float32Array.of(4, 5, Infinity)], 3, 2);
  expect(outputs.map((samples) => [...samples])).toEqual([
    [1, 0, 3],
    [4, 5, 0],
    [0, 0, 0],
    [1, 0, 3],
    [0, 0, 0],
  ]);
});

test('a wrong wiring is refused', async () => {
  const [a, b] = [await copy(), await copy()];
  const wire =
    (...steps) =>
    () =>
      createFilterNetwork({
        rate,
        inputs: 1,
        outputs: [],
        steps: steps.map(([filter, source]) => ({ filter, sources: [undefined, source] })),
      });
  expect(wire([a, { filter: b, port: OUT }], [b, 0])).toThrow(refused(/earlier output/));
  expect(wire([a, 0], [b, { filter: a, port: IN }])).toThrow(refused(/earlier output/));
  expect(wire([a, 1])).toThrow(refused(/no such input: 1/));
  expect(wire([a, 0], [a, 0])).toThrow(refused(/one step of one network/));
  const network = wire([a, 0])();
  expect(wire([a, 0])).toThrow(refused(/closed/));
  expect(() => network.run([new Float32Array(1)], 2)).toThrow(refused(/long enough/));
  expect(() => network.setControl({ filter: a, port: IN }, 1)).toThrow(refused(/control input/));
  await expect(createFilter('nope', { rate })).rejects.toEqual(refused(/'nope'/));
  const endless = { rate };
  endless.self = endless;
  await expect(createFilter('copy', endless)).rejects.toEqual(refused(/nested/));
});

test('an offered filter can be taken once', async () => {
  const ticket = (await copy()).offer();
  expect(takeFilter(ticket).ports.map(({ name }) => name)).toEqual(['Out', 'In']);
  expect(() => takeFilter(ticket)).toThrow(expect.objectContaining({ code: 'ERR_NOT_FOUND' }));
});
