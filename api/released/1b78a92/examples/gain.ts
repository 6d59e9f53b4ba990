// A whole plugin. export-gain.ts puts it into the graph.
import { defineNode } from '@pipewire-ts/spa-node';

export default defineNode({
  name: 'example.gain',
  inputs: { in: 'audio' },
  outputs: { out: 'audio' },
  props: { gain: { default: 1, min: 0, max: 4 } },
  create: () => ({
    process({ inputs, outputs, props, frames }): void {
      for (let i = 0; i < frames; i++) outputs.out[i] = inputs.in[i] * props.gain;
    },
  }),
});
