import { createPluginFilter, defineNode } from '@pipewire-ts/spa-node';
import { expect, test } from 'vitest';

test('a plugin as a filter takes memory for its own ports alone', async () => {
  const definition = defineNode({
    name: 'quiet',
    inputs: { in: 'audio' },
    outputs: { out: 'audio' },
    create: () => ({ process() {} }),
  });
  const before = process.memoryUsage().arrayBuffers;
  const plugin = await createPluginFilter(definition, {
    rate: 48_000,
    onError: expect.unreachable,
  });
  expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(200_000);
  plugin.close();
});
