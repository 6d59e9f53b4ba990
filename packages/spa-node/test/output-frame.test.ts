import { DATA_TYPES } from '@pipewire-ts/spa-pod/internal';
import { expect, test } from 'vitest';
import { FrameBuffer } from '../src/video/frame-buffer.js';
import { OutputFrame } from '../src/video/output-frame.js';

const INFO = { format: 'BGRx', width: 32, height: 16 };
const CHUNK = { offset: 0, size: 2048, stride: 128, flags: 0 };

test.each(['MemFd', 'DmaBuf'])('a consumer cannot move the planes of a %s frame', (type) => {
  const shared = new Uint8Array(16);
  const blocks = [{ type: DATA_TYPES[type], fd: 7, offset: 0, size: CHUNK.size }];
  const buffer = new FrameBuffer({ area: {}, metas: [], blocks }, () => ({ bytes: shared }));
  buffer.setChunk(0, CHUNK);
  const intact = shared.slice();
  // As a consumer that writes all the time would.
  const read = buffer.chunk.bind(buffer);
  buffer.chunk = (block) => (shared.fill(0xff), read(block));
  shared.fill(0xff);

  const { planes } = new OutputFrame(INFO, buffer, 1n);
  expect(planes.map(({ offset, stride }) => [offset, stride])).toEqual([[0, 128]]);
  expect(shared).toEqual(intact);
});
