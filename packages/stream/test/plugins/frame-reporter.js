import { defineNode } from '@pipewire-ts/spa-node';

/** Posts the sum of the bytes of each picture that it gets. */
export default defineNode({
  name: 'frame-reporter',
  nodeProps: { 'media.class': 'Stream/Input/Video', 'node.autoconnect': true },
  inputs: { in: { kind: 'video', formats: [{ framerate: 30 }] } },
  create: (host) => ({
    process({ inputs }) {
      const data = inputs.in.frame?.planes[0]?.data;
      if (data) host.postMessage(data.reduce((sum, byte) => sum + byte, 0));
    },
  }),
});
