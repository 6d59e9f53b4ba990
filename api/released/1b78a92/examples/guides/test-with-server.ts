import assert from 'node:assert/strict';
import { test } from 'node:test';
import { connect } from '@pipewire-ts/client';
import { startServer } from '@pipewire-ts/server';
import { openCapture, openPlayback } from '@pipewire-ts/stream';

await test('what is played can be heard', async (t) => {
  const server = await startServer();
  t.after(() => server.close());
  // For another program, set PIPEWIRE_REMOTE to server.remote.
  const core = await connect({ remote: server.remote });
  const format = { rate: 48000, channels: 2, format: 'S16' } as const;
  const speakers = await openCapture(core, { ...format, monitor: true });

  const out = await openPlayback(core, format);
  await out.write(new Int16Array(2 * 12000).fill(1234));

  for await (const { samples } of speakers) {
    const first = samples.find((sample) => sample !== 0);
    if (first === undefined) continue;
    assert.equal(first, 1234);
    break;
  }
  await core.close();
});
