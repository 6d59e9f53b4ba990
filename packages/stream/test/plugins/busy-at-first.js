import { defineNode } from '@pipewire-ts/spa-node';

// A camera that is busy until it gets a message.
export default defineNode({
  name: 'busy-at-first',
  driver: 'timer',
  nodeProps: { 'media.class': 'Video/Source' },
  outputs: {
    out: { kind: 'video', formats: [{ format: 'GRAY8', width: 4, height: 1, framerate: 50 }] },
  },
  create() {
    let busy = true;
    return {
      message: () => (busy = false),
      formatChanged(_, format) {
        if (format && busy) throw new Error('The camera is busy');
      },
      process: ({ outputs }) => outputs.out.begin()?.planes[0].data.fill(7),
    };
  },
});
