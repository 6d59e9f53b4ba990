import { defineNode } from '@pipewire-ts/spa-node';

export default defineNode({
  name: 'tone',
  outputs: { out: 'audio' },
  create() {
    let frame = 0;
    return {
      process({ outputs, frames, rate }) {
        for (let i = 0; i < frames; i++)
          outputs.out[i] = 0.5 * Math.sin((2 * Math.PI * 1000 * frame++) / rate);
      },
    };
  },
});
