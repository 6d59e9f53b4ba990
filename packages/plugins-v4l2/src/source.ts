import { defineNode } from '@pipewire-ts/spa-node';
import { Camera } from './camera.js';
import { DeviceFile, pathOf } from './device-file.js';

/** The video of the device at the argument `path`. With `fourcc`, it offers only that format. */
export default defineNode({
  name: 'v4l2.source',
  driver: 'self',
  nodeProps: { 'media.class': 'Video/Source', 'media.role': 'Camera' },
  create(host) {
    const file = new DeviceFile(pathOf(host.args));
    return file.orClose('query', () => new Camera(host, file));
  },
});
