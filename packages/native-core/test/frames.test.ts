import {
  closeFd,
  createMemfd,
  FramePool,
  mapMemory,
  releaseHandle,
} from '@pipewire-ts/native-core/internal';
import { expect, onTestFinished, test } from 'vitest';

function poolOf(length) {
  const fd = createMemfd('chunk', 16);
  const chunk = mapMemory(fd, 0, 16);
  closeFd(fd);
  const pool = new FramePool(new Array(length).fill({ chunk, dmaBuf: false }), length);
  releaseHandle(chunk);
  onTestFinished(() => pool.close());
  return pool;
}

test.each([1, 2 ** 29 - 2, 2 ** 32 - 2, 2 ** 45 - 2])(
  'a pool keeps the order and the numbers of the frames from number %d on',
  (first) => {
    const pool = poolOf(4);
    const frames = [2, 3, 0, 1].map((id, i) => ({ id, sequence: first + i }));
    for (const { id, sequence } of frames) pool.queue(id, sequence);
    expect([pool.newest, pool.isFree(2)]).toEqual([first + 3, false]);
    expect([...frames.map(() => pool.take()), pool.take()]).toEqual([...frames, undefined]);

    const busy = Int32Array.of(0, 2);
    expect([2, 3].map((step) => pool.release(0, busy, first + step))).toEqual([false, true]);
    expect([...busy]).toEqual([0, 1]);
    expect([0, 1].map((id) => pool.isFree(id))).toEqual([true, false]);
    pool.queue(0, first + 4);
    expect([3, 4, 4].map((step) => pool.takeIfNewest(first + step))).toEqual([-1, 0, -1]);
  },
);
