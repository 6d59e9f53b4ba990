import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { connect } from '@pipewire-ts/client';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';

const folder = mkdtempSync(join(tmpdir(), 'pwts-'));
afterAll(() => rmSync(folder, { recursive: true }));

async function listen(path, onConnection) {
  const server = createServer(onConnection).listen(path);
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return path;
}

test('with no daemon, lists the sockets that it tried', async () => {
  vi.stubEnv('PIPEWIRE_RUNTIME_DIR', folder);
  vi.stubEnv('PIPEWIRE_REMOTE', 'pwts-absent');
  onTestFinished(() => void vi.unstubAllEnvs());
  await expect(connect()).rejects.toMatchObject({
    code: 'ERR_NO_DAEMON',
    message: expect.stringContaining(`${folder}/pwts-absent (ENOENT), /run/pipewire/pwts-absent`),
  });
});

test('gives up on a daemon that never answers', async () => {
  const remote = await listen(join(folder, 'silent'), (socket) => socket.resume());
  await expect(connect({ remote, timeout: 50 })).rejects.toMatchObject({
    code: 'ERR_TIMEOUT',
    message: expect.stringContaining(remote),
  });
  await expect(connect({ remote, signal: AbortSignal.timeout(10) })).rejects.toMatchObject({
    name: 'TimeoutError',
  });
});

test('fails on a peer that speaks something else', async () => {
  const remote = await listen(join(folder, 'other'), (socket) =>
    socket.resume().write(Buffer.alloc(64)),
  );
  await expect(connect({ remote })).rejects.toMatchObject({
    code: 'ERR_DISCONNECTED',
    cause: { code: 'ERR_INVALID_POD' },
  });
});
