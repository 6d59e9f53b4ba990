import { defineNode } from '@pipewire-ts/spa-node';

// A camera whose pixels count its frames.
export default defineNode({
  name: 'numbered-frames',
  driver: 'timer',
  nodeProps: { 'media.class': 'Video/Source' },
  outputs: {
    out: { kind: 'video', formats: [{ format: 'GRAY8', width: 4, height: 1, framerate: 50 }] },
  },
  create() {
    let count = 0;
    return { process: ({ outputs }) => outputs.out.begin()?.planes[0].data.fill(++count) };
  },
});
