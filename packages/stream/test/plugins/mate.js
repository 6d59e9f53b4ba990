import { readFileSync } from 'node:fs';
import { threadId } from 'node:worker_threads';
import { defineNode } from '@pipewire-ts/spa-node';

const isRealtime = () => readFileSync('/proc/thread-self/stat', 'utf8').split(' ')[40] !== '0';
const living = new Set();

// A plugin for shared workers. It adds `step` to each sample that is not silent, holds a timer's
// fds, and misbehaves as it is told: by `args.create` or by a message.
export default defineNode({
  name: 'mate',
  inputs: { in: 'audio' },
  outputs: { out: 'audio' },
  props: { step: { default: 0 } },
  async create(host) {
    let throws = false;
    const deeds = {
      refuse: () => Promise.reject(new Error('Not today')),
      busy: () => Promise.reject(Object.assign(new Error('Taken'), { code: 'EBUSY' })),
      awaitGo: () => new Promise((resolve) => (globalThis.go = resolve)),
      awaitsGo: () => host.postMessage('go' in globalThis),
      go: () => globalThis.go(),
      async outlastPriority() {
        await deeds.awaitGo();
        while (isRealtime());
      },
      count: () => host.postMessage(living.size),
      grow: () => host.addPort('output', 'extra', 'audio'),
      throw: () => (throws = true),
      fail: () => host.fail(new Error('Unplugged')),
      crash: () => setTimeout(() => JSON.parse('?')),
      exit: () => process.exit(7),
    };
    host.setNodeProps({ 'mate.thread': threadId });
    host.createTimer(() => {});
    await deeds[host.args.create]?.();
    living.add(host);
    return {
      process({ inputs, outputs, props, frames }) {
        if (throws) throw new RangeError('Out of tune');
        for (let i = 0; i < frames; i++)
          outputs.out[i] = inputs.in[i] && inputs.in[i] + props.step / 32768;
      },
      message: (deed) => (deed === 'thread' ? host.postMessage(threadId) : deeds[deed]()),
      destroy: () => living.delete(host),
    };
  },
});
