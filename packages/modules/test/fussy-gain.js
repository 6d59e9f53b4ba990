import { defineNode } from '@pipewire-ts/spa-node';

export default defineNode({
  name: 'test.fussy-gain',
  inputs: { in: 'audio' },
  outputs: { out: 'audio' },
  props: { gain: { default: 1, min: 0, max: 4 } },
  create: ({ args }) => ({
    process({ inputs, outputs, props, frames }) {
      if (inputs.in[0] > 1) throw new Error('Too loud.');
      for (let i = 0; i < frames; i++) outputs.out[i] = inputs.in[i] * props.gain + args.offset;
    },
    destroy: args.onEnd,
  }),
});
