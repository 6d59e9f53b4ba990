// The plugins of pipe-tunnel on real FIFOs, cycle by cycle and without a daemon.
import { closeSync, readSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { createFifo, readFd, writeFd } from '@pipewire-ts/native-core';
import { createOfflineNode } from '@pipewire-ts/spa-node';
import { firstDifference, noise, trimSilence } from '@pipewire-ts/testing';
import { folderForTest } from '@pipewire-ts/testing/suites';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import reader from '../src/pipe-reader.js';
import { openFifo } from '../src/pipe-tunnel/fifo.js';
import { WriterPace } from '../src/pipe-tunnel/writer-pace.js';
import writer from '../src/pipe-writer.js';

/** A pipe's pages do not hold a whole number of these frames. */
const FRAME = 6;
const format = { format: 'S24', rate: 48_000, channels: 2, positions: ['FL', 'FR'] };
const soundOf = (frames, seed) =>
  Buffer.from(noise(frames * 3, seed).buffer).map((byte) => byte || 1);

async function open(plugin, mayPause = false, rate = format.rate) {
  const path = join(folderForTest(), 'fifo');
  createFifo(path);
  const args = { path, format: { ...format, rate }, mayPause };
  const node = await createOfflineNode(plugin, { quantum: 1000, rate, args });
  onTestFinished(() => node.close());
  return { node, path };
}

describe('the reader', () => {
  const play = (node, cycles) => Buffer.from(node.run({}, 1000 * cycles).pcm);

  test('keeps frames whole when a writer stalls in the middle of one', async () => {
    const { node, path } = await open(reader);
    const [fd, sound] = [openFifo(path, 'write'), soundOf(3000)];
    writeSync(fd, sound.subarray(0, 1500 * FRAME + 4));
    const first = trimSilence(play(node, 20), FRAME);
    writeSync(fd, sound.subarray(1500 * FRAME + 4));
    closeSync(fd);
    const second = trimSilence(play(node, 20), FRAME);
    expect(first.length).toBe(1500 * FRAME);
    expect(firstDifference(Buffer.concat([first, second]), sound)).toBe(-1);
  });

  test('drops the half frame of a writer that has left', async () => {
    const { node, path } = await open(reader);
    const sounds = [soundOf(500, 1), soundOf(500, 2)];
    for (const sound of sounds) {
      const fd = openFifo(path, 'write');
      writeSync(fd, Buffer.concat([sound, Buffer.of(9, 9)]));
      closeSync(fd);
      play(node, 1);
    }
    expect(firstDifference(trimSilence(play(node, 20), FRAME), Buffer.concat(sounds))).toBe(-1);
  });

  test('drops the half frame of a writer that leaves while the node is paused', async () => {
    const { node, path } = await open(reader, true);
    const [stalled, sound] = [openFifo(path, 'write'), soundOf(500)];
    writeSync(stalled, Buffer.of(9, 9));
    play(node, 20);
    expect(node.messages).toEqual([{ active: false }]);
    closeSync(stalled);
    await expect.poll(() => node.messages.at(-1)).toEqual({ active: true });
    const fd = openFifo(path, 'write');
    writeSync(fd, sound);
    closeSync(fd);
    expect(firstDifference(trimSilence(play(node, 12), FRAME), sound)).toBe(-1);
  });

  test("drops all of a live writer's backlog, though the pipe holds more than the queue", async () => {
    const { node, path } = await open(reader, false, 8000);
    const [fd, fresh] = [openFifo(path, 'write'), soundOf(500, 2)];
    for (let cycle = 0; cycle < 20; cycle++) {
      writeSync(fd, soundOf(1000));
      play(node, 1);
    }
    const now = vi.spyOn(performance, 'now').mockReturnValue(0);
    onTestFinished(() => now.mockRestore());
    node.pause();
    writeSync(fd, soundOf(10_000));
    now.mockReturnValue(5000);
    play(node, 1);
    writeSync(fd, fresh);
    closeSync(fd);
    expect(firstDifference(trimSilence(play(node, 20), FRAME), fresh)).toBe(-1);
  });

  test.each([
    ['goes on after a short pause', 10, (before) => before.subarray(-8000 * FRAME)],
    ['drops old sound after a long pause', 5000, (before) => before.subarray(0, 0)],
  ])('with a live writer, %s', async (_, milliseconds, keptOf) => {
    const { node, path } = await open(reader);
    const [fd, before, after] = [openFifo(path, 'write'), soundOf(80_000, 1), soundOf(3000, 2)];
    for (let at = 0; at < before.length; at += 1000 * FRAME) {
      writeSync(fd, before.subarray(at, at + 1000 * FRAME));
      play(node, 1);
    }
    writeSync(fd, after.subarray(0, 4));
    const now = vi.spyOn(performance, 'now').mockReturnValue(0);
    onTestFinished(() => now.mockRestore());
    node.pause();
    now.mockReturnValue(milliseconds);
    const first = play(node, 1);
    writeSync(fd, after.subarray(4));
    closeSync(fd);
    const heard = trimSilence(Buffer.concat([first, play(node, 20)]), FRAME);
    expect(first.some(Boolean)).toBe(keptOf(before).length > 0);
    expect(heard.length).toBeLessThanOrEqual(keptOf(before).length + after.length + 1000 * FRAME);
    const expected = Buffer.concat([keptOf(before), after]);
    expect(firstDifference(heard.subarray(-expected.length), expected)).toBe(-1);
  });

  test('holds up a writer that is faster than real time, and loses nothing', async () => {
    const { node, path } = await open(reader);
    const [fd, sound, heard] = [openFifo(path, 'write'), soundOf(200_000), []];
    for (let at = 0; at < sound.length; heard.push(play(node, 1)))
      at += Math.max(writeFd(fd, sound, at, sound.length - at), 0);
    closeSync(fd);
    expect(heard.length).toBeGreaterThan(140);
    heard.push(play(node, 70));
    expect(firstDifference(trimSilence(Buffer.concat(heard), FRAME), sound)).toBe(-1);
  });
});

describe('the writer', () => {
  function readAll(fd) {
    const bytes = Buffer.alloc(65_536);
    return bytes.subarray(0, Math.max(readFd(fd, bytes, 0, bytes.length), 0));
  }

  test('gives each reader fresh sound that starts on a frame', async () => {
    const { node, path } = await open(writer);
    node.run({ pcm: soundOf(100_000) });
    for (const seed of [2, 3]) {
      const [fd, sound, start] = [
        openFifo(path, 'read'),
        soundOf(20_000, seed),
        Buffer.alloc(1001),
      ];
      node.run({ pcm: sound });
      readSync(fd, start);
      closeSync(fd);
      expect(firstDifference(start, sound.subarray(0, 1001))).toBe(-1);
      node.run({ pcm: soundOf(1000) });
    }
    expect(node.errors).toEqual([]);
  });

  test('drops whole frames for a reader that is far behind, and says so once', async () => {
    const { node, path } = await open(writer);
    const fd = openFifo(path, 'read');
    const [early, late] = [soundOf(100_000, 1), soundOf(10_000, 2)];
    node.run({ pcm: early });
    const parts = [];
    for (let at = 0; at < late.length; at += 1000 * FRAME) {
      parts.push(readAll(fd));
      node.run({ pcm: late.subarray(at, at + 1000 * FRAME) });
    }
    const read = Buffer.concat([...parts, readAll(fd)]);
    closeSync(fd);
    const kept = firstDifference(read, early);
    expect(kept / FRAME).toBeGreaterThan(48_000);
    expect(kept % FRAME).toBe(0);
    expect(read.subarray(-9000 * FRAME).equals(late.subarray(-9000 * FRAME))).toBe(true);
    expect(read.length % FRAME).toBe(0);
    expect(node.errors.map(({ code }) => code)).toEqual(['ERR_OVERFLOW']);
  });

  test('with may-pause, keeps the sound for the first reader', async () => {
    const { node, path } = await open(writer, true);
    const sound = soundOf(15_000);
    node.run({ pcm: sound });
    expect(node.messages).toEqual([{ active: false }]);
    const [fd, parts] = [openFifo(path, 'read'), []];
    await expect.poll(() => (parts.push(readAll(fd)), node.messages.length)).toBe(2);
    expect(firstDifference(Buffer.concat([...parts, readAll(fd)]), sound)).toBe(-1);
    closeSync(fd);
  });
});

test.each([
  { drift: 1.0005, chunk: 0.02, burst: 0 },
  { drift: 0.9995, chunk: 0.125, burst: 0 },
  { drift: 1.003, chunk: 0.005, burst: 0 },
  { drift: 1, chunk: 0.02, burst: 0.5 },
])('a writer is followed for an hour: %o', ({ drift, chunk, burst }) => {
  const [pace, cycle] = [new WriterPace(48_000), 1024 / 48_000];
  let [chunks, read, lowest, highest, wobble] = [0, 0, Infinity, 0, 0];
  for (let time = 0.17; time < 3600; time += cycle) {
    const before = chunks;
    chunks = Math.ceil((time * drift + (time > 3 ? burst : 0)) / chunk);
    const fill = chunks * chunk - read;
    pace.update(Math.floor(fill * 48_000), 1024, chunks > before);
    read += cycle * pace.speed;
    [lowest, highest] = [Math.min(lowest, fill), Math.max(highest, fill)];
    if (time > 60) wobble = Math.max(wobble, Math.abs(pace.speed - drift));
  }
  expect(lowest).toBeGreaterThan(0.15);
  expect(highest).toBeLessThan(0.19 + chunk + burst);
  // A thousandth is under two cents of pitch.
  expect(wobble).toBeLessThan(0.001);
});
