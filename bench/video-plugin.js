import { defineNode } from '@pipewire-ts/spa-node';

export default defineNode({
  name: 'first-byte',
  inputs: { in: { kind: 'video', formats: [{ format: 'BGRx' }] } },
  nodeProps: {
    'media.class': 'Stream/Input/Video',
    'media.type': 'Video',
    'node.autoconnect': true,
  },
  create: () => ({
    process: ({ inputs }) => void (globalThis.first = inputs.in.frame?.planes[0].data[0]),
  }),
});
