import { defineNode } from '@pipewire-ts/spa-node';

const never = new Int32Array(new SharedArrayBuffer(4));

// Reports each cycle's start and end on the monotonic clock, in seconds. A message holds the next
// cycle up for so many milliseconds.
export default defineNode({
  name: 'timekeeper',
  outputs: { out: 'audio' },
  create(host) {
    let holdUpMs = 0;
    return {
      message: (milliseconds) => void (holdUpMs = milliseconds),
      process() {
        const start = host.now();
        if (holdUpMs > 0) Atomics.wait(never, 0, 0, holdUpMs);
        host.postMessage({ start, end: host.now(), heldUp: holdUpMs > 0 });
        holdUpMs = 0;
      },
    };
  },
});
