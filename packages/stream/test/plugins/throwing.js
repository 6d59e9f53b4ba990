import { defineNode } from '@pipewire-ts/spa-node';

export default defineNode({
  name: 'throwing',
  outputs: { out: 'audio' },
  create: () => ({
    process({ outputs }) {
      outputs.out.fill(1);
      throw new RangeError('out of tune');
    },
  }),
});
