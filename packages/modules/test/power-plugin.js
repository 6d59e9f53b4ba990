// Answers each message with the mean power of its input, in which the last half second counts most.
import { defineNode } from '@pipewire-ts/spa-node';

export default defineNode({
  name: 'power',
  create(host) {
    const input = host.addPort('input', 'in', 'audio');
    let power = 0;
    return {
      process({ frames }) {
        for (let i = 0; i < frames; i++) power += (input.data[i] ** 2 - power) / 4000;
      },
      message: () => host.postMessage(power),
    };
  },
});
