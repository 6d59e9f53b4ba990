import { closeSync, constants, openSync } from 'node:fs';
import { constants as system } from 'node:os';
import { join } from 'node:path';
import { folderForTest } from '@pipewire-ts/testing/suites';
import { expect, onTestFinished, test } from 'vitest';
import { createFifo, readFd, writeFd } from '../src/index.js';

test('a FIFO carries a part of an array, and an empty FIFO gives an errno', () => {
  const path = join(folderForTest(), 'fifo');
  createFifo(path);
  expect(() => createFifo(path)).toThrow(expect.objectContaining({ code: 'EEXIST' }));
  const fd = openSync(path, constants.O_RDWR | constants.O_NONBLOCK);
  onTestFinished(() => closeSync(fd));
  const bytes = new Uint8Array(new SharedArrayBuffer(8), 2, 4);
  expect(readFd(fd, bytes, 0, 4)).toBe(-system.errno.EAGAIN);
  expect(writeFd(fd, Uint8Array.of(1, 2, 3, 4), 1, 2)).toBe(2);
  expect(readFd(fd, bytes, 1, 3)).toBe(2);
  expect([...bytes]).toEqual([0, 2, 3, 0]);

  for (const transfer of [readFd, writeFd]) {
    expect(() => transfer(fd, bytes, 1, 4)).toThrow('must lie within bytes');
    expect(() => transfer(fd, bytes, -1, 1)).toThrow('offset must be an unsigned integer');
    expect(() => transfer(fd, new Int16Array(4), 0, 1)).toThrow('must be a Uint8Array');
  }
});
