import { fstatSync } from 'node:fs';
import {
  closeFd,
  createMemfd,
  createSocketPair,
  openSocket,
} from '@pipewire-ts/native-core/internal';
import { heldResources, waitFor } from '@pipewire-ts/testing';
import { expect, test } from 'vitest';
import { encodeFrame } from '../src/frame.js';
import { Connection, CoreInterface, IdMap } from '../src/index.js';

function receiver(fd) {
  const seen = { messages: [], error: undefined };
  const connection = new Connection(fd, {
    message: (message) =>
      seen.messages.push({ ...message, fds: message.fds.map((fd) => fstatSync(fd).size) }),
    ended: (error) => (seen.error = error),
  });
  return Object.assign(seen, { connection });
}

const payload = (size) => ({
  type: 'Struct',
  fields: [{ type: 'Bytes', value: new Uint8Array(size).fill(size) }],
});

test('carries messages of any size in order, each with its own fds and footer', async () => {
  const before = heldResources().fds;
  const [left, right] = createSocketPair().map(receiver);
  const sizes = Array.from({ length: 100 }, (_, i) => (i % 40 === 7 ? 900_000 + i : i + 1));
  for (const [i, size] of sizes.entries()) {
    const fds = i % 3 ? [] : [createMemfd('a', size), createMemfd('b', size + 1)];
    left.connection.send({
      id: i,
      opcode: 255 - i,
      payload: payload(size),
      fds,
      generation: i % 2 ? i : undefined,
    });
    fds.forEach(closeFd);
  }
  await waitFor('all messages', () => right.messages.length === sizes.length);
  right.messages.forEach(({ payload: received, ...message }, i) => {
    const size = sizes[i];
    expect(message).toEqual({
      id: i,
      opcode: 255 - i,
      seq: i,
      fds: i % 3 ? [] : [size, size + 1],
      generation: i % 2 ? i : undefined,
    });
    expect(Buffer.compare(received.fields[0].value, payload(size).fields[0].value)).toBe(0);
  });
  left.connection.close();
  await waitFor('the end', () => right.error);
  expect(heldResources().fds).toBe(before);
});

test('a paused one sends on, and delivers in order once it is resumed', async () => {
  const [left, right] = createSocketPair().map(receiver);
  right.connection.pause();
  for (const id of [0, 1, 2]) left.connection.send({ id, opcode: 0, payload: payload(1), fds: [] });
  right.connection.send({ id: 9, opcode: 0, payload: payload(1), fds: [] });
  await waitFor('the way back', () => left.messages.length);
  expect(right.messages).toEqual([]);
  right.connection.resume();
  await expect.poll(() => right.messages.map(({ id }) => id)).toEqual([0, 1, 2]);
  for (const { connection } of [left, right]) connection.close();
});

test('ends when a peer goes without reading, after all that the peer has sent', async () => {
  const [left, right] = createSocketPair().map(receiver);
  const message = { id: 0, opcode: 0, payload: payload(40_000), fds: [] };
  left.connection.send(message);
  for (let i = 0; i < 3; i++) right.connection.send(message);
  // Both have sent, and neither has read. The kernel then reports an error before the data.
  await Promise.resolve();
  right.connection.close();
  await waitFor('the end', () => left.error);
  expect([left.messages.length, left.error.code]).toEqual([3, 'ECONNRESET']);
});

test('a damaged message is delivered or ends the connection with a typed error, and leaks no fd', async () => {
  const before = heldResources().fds;
  const memory = createMemfd('memory', 8);
  const frame = encodeFrame({
    id: 0,
    seq: 0,
    generation: 3,
    ...CoreInterface.events.encode('addMem', { id: 1, type: 2, fd: memory, flags: 3 }),
  });
  const outcomes = new Set();
  for (let at = 0; at < frame.length; at++) {
    const [raw, fd] = createSocketPair();
    const socket = openSocket(raw, () => {});
    socket.send(
      Uint8Array.from(frame, (byte, i) => (i === at ? byte ^ 0x55 : byte)),
      [memory],
    );
    socket.close();
    const error = await new Promise(
      (ended) =>
        new Connection(fd, {
          message: ({ opcode, payload, fds }) => CoreInterface.events.decode(opcode, payload, fds),
          ended,
        }),
    );
    outcomes.add(error.code ?? error.message);
  }
  closeFd(memory);
  expect([...outcomes].sort()).toEqual([
    'ERR_INVALID_POD',
    'ERR_PROTOCOL',
    'The peer closed the connection.',
  ]);
  expect(heldResources().fds).toBe(before);
});

test('the id map stays dense, and reuses an id only once it is removed', () => {
  const map = new IdMap();
  expect(['a', 'b', 'c'].map((value) => map.insert(value))).toEqual([0, 1, 2]);
  map.remove(1);
  map.remove(1);
  expect([map.nextId, map.insert('d'), map.insert('e'), map.get(1)]).toEqual([1, 1, 3, 'd']);
});
