import {
  mkdtempSync,
  openSync,
  readSync,
  rmSync,
  truncateSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import * as native from '../src/internal.js';

function closing(fd) {
  onTestFinished(() => native.closeFd(fd));
  return fd;
}

test('a mapping at any offset shows what is written to the memfd', () => {
  const fd = closing(native.createMemfd('test', 8192));
  const mapping = native.mapMemory(fd, 4104, 160);
  writeSync(fd, Uint32Array.of(0, 0x010203), 0, 8, 4104);
  expect(native.readGraphClock(mapping).id).toBe(0x010203);
  for (const [offset, size] of [
    [4104, 159],
    [4099, 160],
  ]) {
    const unfit = native.mapMemory(fd, offset, size);
    expect(() => native.readGraphClock(unfit)).toThrow('misaligned or out of bounds');
    native.releaseHandle(unfit);
  }
  expect(() => native.mapMemory(fd, 8000, 200)).toThrow('Cannot map 200 bytes at 8000');
  native.releaseHandle(mapping);
  expect(() => native.readGraphClock(mapping)).toThrow('closed');
});

test('a cycle wakes its target, and stays within buffers whatever a peer wrote', async () => {
  const fd = closing(native.createMemfd('graph', 16384));
  const mapping = native.mapMemory(fd, 0, 16384);
  const at = (offset) => ({ mapping, offset });
  const put = (offset, ...words) =>
    writeSync(fd, Uint32Array.from(words), 0, 4 * words.length, offset);
  const [own, peer, clock, io, chunk, data] = [0, 4096, 8192, 12000, 12016, 16384 - 16];
  const [wake, peerWake] = [closing(native.createEventFd()), closing(native.createEventFd())];
  put(clock + 84, 48000);
  put(clock + 96, 4);
  writeSync(fd, Float32Array.of(1, 2, 3, 4), 0, 16, data);

  const ring = new native.CaptureRing(4, 64);
  const loop = native.createLoop('thread', { attention() {}, claimed() {} });
  onTestFinished(() => loop.close());
  const node = loop.add(ring.processor);
  const snapshot = {
    activation: at(own),
    wake: native.holdEventFd(wake),
    position: at(clock),
    targets: [{ nodeId: 1, activation: at(peer), wake: native.holdEventFd(peerWake) }],
    inputs: [
      {
        kind: native.PORT_KINDS.audio,
        slot: 0,
        buffers: [],
        mixes: [
          { io: at(io), async: false, buffers: [{ chunk: at(chunk), data: at(data), size: 16 }] },
        ],
      },
    ],
    outputs: [],
    gains: [1],
    converter: native.createConverter({
      direction: 'capture',
      format: 'F32',
      streamChannels: 1,
      graphChannels: 1,
      streamRate: 48000,
      graphRate: 48000,
    }),
  };
  expect(() => loop.publish(node, { ...snapshot, activation: at(16000) })).toThrow('out of bounds');
  loop.publish(node, snapshot);
  loop.start(node);

  const cycle = async (bufferId, offset, size) => {
    put(io, 2, bufferId);
    put(chunk, offset, size);
    put(peer + 16, 1);
    put(own, 1);
    writeSync(wake, BigUint64Array.of(1n));
    await expect.poll(() => readSync(peerWake, Buffer.alloc(8)), { timeout: 10_000 }).toBe(8);
    const samples = new Float32Array(ring.end.awaitFrames(1));
    ring.end.read(samples);
    return [...samples];
  };
  expect(await cycle(0, 0, 16)).toEqual([1, 2, 3, 4]);
  expect(await cycle(0, 8, 0xffffffff)).toEqual([3, 4, 0, 0]);
  expect(await cycle(0, 0xfffffff0, 16)).toEqual([0, 0, 0, 0]);
  const counters = new Float64Array(2);
  loop.status(node, counters);
  expect(counters[0]).toBe(0);
  put(clock + 88, 8);
  expect(await cycle(7, 0, 16)).toEqual([0, 0, 0, 0]);
  await expect.poll(() => (loop.status(node, counters), counters[0])).toBe(1);
});

test('a view shares bytes both ways, and holds zeros once it is released', () => {
  const fd = closing(native.createMemfd('test', 8192));
  const view = native.mapView(fd, 4099, 8);
  writeSync(fd, Uint8Array.of(7), 0, 1, 4099);
  view.bytes[1] = 9;
  const read = new Uint8Array(2);
  readSync(fd, read, 0, 2, 4099);
  expect([view.bytes[0], read[1]]).toEqual([7, 9]);
  view.release();
  view.bytes[1] = 1;
  readSync(fd, read, 0, 2, 4099);
  expect([view.bytes[0], read[1]]).toEqual([0, 9]);
});

test.each(['r', 'r+'])('a file opened %s that is cut short under a view does no harm', (mode) => {
  const path = join(mkdtempSync(join(tmpdir(), 'pwts-')), 'file');
  onTestFinished(() => rmSync(dirname(path), { recursive: true }));
  writeFileSync(path, Buffer.alloc(3 * 4096, 5));
  const view = native.mapView(closing(openSync(path, mode)), 0, 3 * 4096);
  view.bytes[0] = 1;
  expect(view.bytes[8192]).toBe(5);
  truncateSync(path, 0);
  expect(view.bytes[8192]).toBe(0);
  view.release();
});
