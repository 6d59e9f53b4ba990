import assert from 'node:assert/strict';
import { test } from 'node:test';
import { createOfflineNode } from '@pipewire-ts/spa-node';
import gain from '../gain.js';

await test('halves its input', async () => {
  const node = await createOfflineNode(gain, { quantum: 128 });
  node.setProps({ gain: 0.5 });
  const { out } = node.run({ in: Float32Array.of(1, -1) });
  assert.deepEqual([...out], [0.5, -0.5]);
});
