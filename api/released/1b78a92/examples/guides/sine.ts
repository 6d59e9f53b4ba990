import { defineNode } from '@pipewire-ts/spa-node';

export default defineNode({
  name: 'example.sine',
  outputs: { out: 'audio' },
  props: { pitch: { default: 440, min: 20, max: 20000 } },
  create() {
    let phase = 0;
    return {
      process({ outputs, props, frames, rate }): void {
        for (let i = 0; i < frames; i++) {
          outputs.out[i] = 0.2 * Math.sin(2 * Math.PI * phase);
          phase = (phase + props.pitch / rate) % 1;
        }
      },
    };
  },
});
