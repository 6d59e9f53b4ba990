// It blocks between two cycles, as a call into a driver can.
import { defineNode } from '@pipewire-ts/spa-node';

export default defineNode({
  name: 'late',
  outputs: { out: 'audio' },
  create(host) {
    const timer = host.createTimer(() =>
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0),
    );
    return { start: () => timer.setAt(host.now() + 0.2), process() {} };
  },
});
