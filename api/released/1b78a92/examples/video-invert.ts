// Turns video into its negative: pwts run video-invert.ts
import { defineNode } from '@pipewire-ts/spa-node';

// These have the colours first, and then a byte to leave alone.
const formats = [{ format: ['BGRx', 'RGBx', 'BGRA', 'RGBA'] }] as const;

export default defineNode({
  name: 'example.video-invert',
  inputs: { in: { kind: 'video', formats } },
  outputs: { out: { kind: 'video', formats } },
  create: (host) => ({
    formatChanged(port, info): void {
      if (port !== 'in' || !info || !('width' in info)) return;
      // What goes out has the format of what comes in.
      const { format, width, height, framerate } = info;
      host.setFormats('out', [{ format, width, height, framerate }]);
    },
    process({ inputs, outputs }): void {
      const source = inputs.in.frame;
      const target = source && outputs.out.begin();
      if (!source || !target) return;
      target.time = source.time;
      const from = source.planes[0];
      const to = target.planes[0];
      // The two can differ until the output has negotiated again.
      const rowBytes = 4 * Math.min(source.info.width, target.info.width);
      const rows = Math.min(source.info.height, target.info.height);
      for (let y = 0; y < rows; y++)
        for (let x = 0; x < rowBytes; x++)
          to.data[y * to.stride + x] = from.data[y * from.stride + x] ^ (x % 4 < 3 ? 255 : 0);
    },
  }),
});
