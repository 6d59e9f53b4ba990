import { defineNode } from '@pipewire-ts/spa-node';

// Passes stereo through, and tells its owner of each call.
export default defineNode({
  name: 'call-log',
  inputs: { left: 'audio', right: 'audio' },
  outputs: { left: 'audio', right: 'audio' },
  create: (host) => ({
    process({ inputs, outputs, frames, clock: { quantum, position, time } }) {
      outputs.left.set(inputs.left);
      outputs.right.set(inputs.right);
      host.postMessage({ frames, quantum, position, time });
    },
  }),
});
