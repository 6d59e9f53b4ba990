import { defineNode } from '@pipewire-ts/spa-node';

export default defineNode({
  name: 'user.gain',
  inputs: { in: 'audio' },
  outputs: { out: 'audio' },
  props: { gain: { default: 1, min: -1, max: 1 } },
  create: () => ({
    process({ inputs, outputs, props, frames }) {
      for (let i = 0; i < frames; i++) outputs.out[i] = inputs.in[i] * props.gain;
    },
  }),
});
