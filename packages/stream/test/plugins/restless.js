import { setImmediate } from 'node:timers/promises';
import { readFileSync } from 'node:fs';
import { defineNode } from '@pipewire-ts/spa-node';

const sleepsSoFar = () =>
  Number(/^voluntary_ctxt_switches:\s*(\d+)/m.exec(readFileSync('/proc/thread-self/status'))[1]);

// Keeps its event loop turning, as V8 does while it waits for a helper, and tells how often it slept.
export default defineNode({
  name: 'restless',
  outputs: { out: 'audio' },
  create: (host) => ({
    process() {},
    async message(turns) {
      const before = sleepsSoFar();
      for (let turn = 0; turn < turns; turn++) await setImmediate();
      host.postMessage(['slept', sleepsSoFar() - before]);
    },
  }),
});
