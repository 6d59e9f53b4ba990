import { defineNode } from '@pipewire-ts/spa-node';

// Counts from 1 to 32,767 in 16-bit steps on the left, and the negative on the right.
export default defineNode({
  name: 'counter',
  outputs: { left: 'audio', right: 'audio' },
  props: { on: { default: 1 } },
  create() {
    let count = 0;
    return {
      process({ outputs, frames, props }) {
        for (let i = 0; props.on && i < frames; i++) {
          count = (count % 32767) + 1;
          outputs.left[i] = count / 32768;
          outputs.right[i] = -count / 32768;
        }
      },
    };
  },
});
