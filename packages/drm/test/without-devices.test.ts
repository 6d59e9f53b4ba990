import { closeFd, createEventFd, createMemfd } from '@pipewire-ts/native-core/internal';
import { existsSync, readdirSync, writeSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import * as drm from '../src/index.js';
import { failsWith } from './outcomes.js';

function memfd(size) {
  const fd = createMemfd('test', size);
  onTestFinished(() => closeFd(fd));
  return fd;
}

test('a memfd stands in for a DMA-BUF', async () => {
  const fd = memfd(5000);
  const buffer = drm.DmaBuf.wrap(fd);
  expect(buffer).toMatchObject({ size: 5000, isPlainMemory: true });
  writeSync(fd, Uint8Array.of(9), 0, 1, 4999);
  await buffer.whenReady('readwrite');
  buffer.beginAccess('read');
  const bytes = buffer.map();
  expect(bytes[4999]).toBe(9);
  buffer.endAccess('read');
  expect(() => buffer.exportSyncFile('read')).toThrow(failsWith('ERR_UNSUPPORTED', 'plain memory'));
  expect(() => buffer.beginAccess('r')).toThrow(failsWith('ERR_INVALID_ARGUMENT', "got 'r'"));
  buffer.close();
  buffer.close();
  expect([bytes[4999], buffer.fd]).toEqual([0, -1]);
  expect(() => buffer.map()).toThrow(failsWith('ERR_CLOSED', 'DMA-BUF of 5000 bytes'));
});

test('listing works whether or not the machine has DRM', () => {
  const hasDevices =
    existsSync('/sys/class/drm') &&
    readdirSync('/sys/class/drm').some((name) => name.startsWith('card'));
  expect(drm.listDrmDevices().length > 0).toBe(hasDevices);
});

test.each([
  [() => drm.DrmDevice.open(drm.makeDeviceId(100, 100)), 'ERR_NOT_FOUND', '100:100'],
  [() => drm.DrmDevice.open('/dev/dri/absent'), 'ERR_NOT_FOUND', '/dev/dri/absent'],
  [() => drm.DrmDevice.open('/dev/null'), 'ERR_INVALID_ARGUMENT', 'a DRM node'],
  [() => drm.DrmDevice.open(128), 'ERR_INVALID_ARGUMENT', 'bigint'],
  [() => drm.DmaBuf.wrap(-1), 'ERR_INVALID_ARGUMENT', 'a file descriptor'],
  [() => drm.DmaBuf.wrap(99_999), 'ERR_INVALID_ARGUMENT', 'EBADF'],
  [() => drm.DmaBuf.wrap(memfd(0)), 'ERR_INVALID_ARGUMENT', 'not empty'],
  [() => drm.allocateDmaBuf(0), 'ERR_INVALID_ARGUMENT', 'a size in bytes'],
  [() => drm.allocateDmaBuf(1, 'gbm'), 'ERR_INVALID_ARGUMENT', "got 'gbm'"],
  [() => drm.makeDeviceId(226, 1.5), 'ERR_INVALID_ARGUMENT', 'a minor number'],
  [() => drm.modifierName(-1n), 'ERR_INVALID_ARGUMENT', 'unsigned'],
])('bad input %# is refused', (use, code, text) => {
  expect(use).toThrow(failsWith(code, text));
});

test('a wait checks its options', async () => {
  const fd = createEventFd();
  onTestFinished(() => closeFd(fd));
  const wait = (options) => expect(drm.waitForSyncFile(fd, options)).rejects;
  await wait({ timeout: NaN }).toThrow(failsWith('ERR_INVALID_ARGUMENT', 'a timeout'));
  await wait({ signal: {} }).toThrow(failsWith('ERR_INVALID_ARGUMENT', 'AbortSignal'));
  await wait({ signal: AbortSignal.abort(new Error('early')) }).toThrow('early');
});

test('unknown formats and fourccs stay unknown', () => {
  expect(['v210', 'constructor', 99].map(drm.fourccOf)).toEqual([undefined, undefined, undefined]);
  expect(drm.formatOfFourcc(0)).toBeUndefined();
  expect([0x1b5b324a, drm.fourccOf('RGB16') + 2 ** 31].map(drm.fourccName)).toEqual([
    '0x1b5b324a',
    'RG16_BE',
  ]);
});
