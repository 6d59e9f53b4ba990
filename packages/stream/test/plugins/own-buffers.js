import { writeSync } from 'node:fs';
import { closeFd, createMemfd } from '@pipewire-ts/native-core';
import { defineNode } from '@pipewire-ts/spa-node';

// Sends NV12 from memory of its own, with padded rows. Each buffer holds its number.
export default defineNode({
  name: 'own-buffers',
  driver: 'timer',
  nodeProps: { 'media.class': 'Video/Source' },
  outputs: {
    out: { kind: 'video', formats: [{ format: 'NV12', width: 16, height: 4, framerate: 50 }] },
  },
  create() {
    let [fds, next] = [[], 0];
    return {
      allocateBuffers(port, { count }) {
        fds.forEach(closeFd);
        fds = Array.from({ length: count }, () => createMemfd('own', 4096));
        return fds.map((fd, i) => {
          writeSync(
            fd,
            Buffer.concat([Buffer.alloc(32 * 4, i + 1), Buffer.alloc(32 * 2, 101 + i)]),
            0,
            192,
            64,
          );
          return { memory: 'MemFd', blocks: [{ fd, size: 4096, offset: 64, stride: 32 }] };
        });
      },
      process({ outputs }) {
        const frame = outputs.out.isFree(next) && outputs.out.begin(next);
        if (!frame) return;
        frame.time = 12.5;
        frame.sequence = next;
        next = (next + 1) % fds.length;
      },
      destroy: () => fds.forEach(closeFd),
    };
  },
});
