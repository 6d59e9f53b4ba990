// The realtime half of example-sink.ts.
import { defineNode } from '@pipewire-ts/spa-node';

export default defineNode({
  name: 'example.sink',
  create(host) {
    const { positions, peaks } = host.args as { positions: string[]; peaks: Int32Array };
    const ports = positions.map((name) => host.addPort('input', name, 'audio'));
    return {
      process({ frames }): void {
        for (let channel = 0; channel < ports.length; channel++) {
          const samples = ports[channel].data;
          let peak = 0;
          for (let i = 0; i < frames; i++) peak = Math.max(peak, Math.abs(samples[i]));
          // Atomics take integers, so the level is on the scale of 16-bit samples.
          const level = Math.round(peak * 32768);
          if (level > Atomics.load(peaks, channel)) Atomics.store(peaks, channel, level);
        }
      },
    };
  },
});
