import { defineNode } from '@pipewire-ts/spa-node';

export default defineNode({
  name: 'stuck',
  outputs: { out: 'audio' },
  create: () => ({
    process() {
      for (;;);
    },
  }),
});
