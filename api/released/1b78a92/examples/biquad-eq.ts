// One band of a parametric equaliser: pwts run biquad-eq.ts frequency=250 gain=-6
import { defineNode } from '@pipewire-ts/spa-node';

export default defineNode({
  name: 'example.biquad-eq',
  inputs: { in: 'audio' },
  outputs: { out: 'audio' },
  props: {
    frequency: { default: 1000, min: 20, max: 20_000, description: 'The centre, in Hz' },
    gain: { default: 0, min: -24, max: 24, description: 'At the centre, in dB' },
    q: { default: 1, min: 0.1, max: 20, description: 'Higher is narrower' },
  },
  create() {
    const state = new Float64Array(2);
    return {
      process({ inputs, outputs, props, frames, rate }): void {
        // A peaking filter. It is stable only below half the rate.
        const angle = 2 * Math.PI * Math.min(props.frequency / rate, 0.49);
        const width = Math.sin(angle) / (2 * props.q);
        const root = 10 ** (props.gain / 40);
        const a0 = 1 + width / root;
        const a1 = (-2 * Math.cos(angle)) / a0;
        const a2 = (1 - width / root) / a0;
        const b0 = (1 + width * root) / a0;
        const b2 = (1 - width * root) / a0;
        for (let i = 0; i < frames; i++) {
          const x = inputs.in[i];
          const y = b0 * x + state[0];
          state[0] = a1 * (x - y) + state[1];
          state[1] = b2 * x - a2 * y;
          outputs.out[i] = y;
        }
        // Neither a NaN from a peer nor a slow, denormal tail should stay in the filter.
        if (!(Math.abs(state[0]) + Math.abs(state[1]) > 1e-20)) state.fill(0);
      },
    };
  },
});
