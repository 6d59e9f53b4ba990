import { BroadcastChannel } from 'node:worker_threads';
import { defineNode } from '@pipewire-ts/spa-node';

export default defineNode({
  name: 'reporter',
  inputs: { left: 'audio', right: 'audio' },
  create() {
    const channel = new BroadcastChannel('reporter');
    return { process: ({ inputs }) => channel.postMessage([[...inputs.left], [...inputs.right]]) };
  },
});
