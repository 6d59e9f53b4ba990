// Answers each message with the energy of its input since the last one, in full-scale seconds.
import { defineNode } from '@pipewire-ts/spa-node';

export default defineNode({
  name: 'energy',
  create(host) {
    const input = host.addPort('input', 'in', 'audio');
    let energy = 0;
    return {
      process({ frames, rate }) {
        for (let i = 0; i < frames; i++) energy += input.data[i] ** 2 / rate;
      },
      message() {
        host.postMessage(energy);
        energy = 0;
      },
    };
  },
});
