import { defineNode } from '@pipewire-ts/spa-node';

const WAYS = {
  promise: (work) => Promise.resolve().then(work),
  nextTick: process.nextTick,
  immediate: setImmediate,
  unreferenced: (work) => setImmediate(work).unref(),
  timer: (work) => setTimeout(work, 1),
};

// A message names a way to defer work. The next cycle uses that way to send the name back.
export default defineNode({
  name: 'deferring',
  outputs: { out: 'audio' },
  create(host) {
    let asked;
    return {
      message: (way) => void (asked = way),
      process() {
        const way = asked;
        asked = undefined;
        if (way) WAYS[way](() => host.postMessage([way]));
      },
    };
  },
});
