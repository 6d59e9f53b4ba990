// A video source that draws in DMA-BUFs, or in shared memory for a consumer that takes none.
import { dmaBufSupport } from '@pipewire-ts/drm';
import { defineNode } from '@pipewire-ts/spa-node';

export default defineNode({
  name: 'example.grey',
  driver: 'timer',
  nodeProps: { 'media.class': 'Video/Source' },
  outputs: {
    out: {
      kind: 'video',
      formats: [{ format: 'BGRx', width: 64, height: 48, framerate: 10 }],
      dmaBuf: dmaBufSupport(),
    },
  },
  create: () => ({
    process({ outputs }): void {
      // With your own `allocate`, render to `frame.resource` and set `frame.fence`.
      outputs.out.begin()?.planes[0].data.fill(200);
    },
  }),
});
