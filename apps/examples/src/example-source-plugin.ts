// The realtime half of example-source.ts.
import { defineNode } from '@pipewire-ts/spa-node';

export default defineNode({
  name: 'example.source',
  create(host) {
    const { positions, frequency } = host.args as { positions: string[]; frequency: number };
    const ports = positions.map((name) => host.addPort('output', name, 'audio'));
    let phase = 0;
    return {
      // This runs in every cycle, and must neither wait nor allocate.
      process({ frames, rate }): void {
        for (let i = 0; i < frames; i++) {
          const sample = 0.25 * Math.sin(2 * Math.PI * phase);
          for (let channel = 0; channel < ports.length; channel++) ports[channel].data[i] = sample;
          phase = (phase + frequency / rate) % 1;
        }
      },
    };
  },
});
