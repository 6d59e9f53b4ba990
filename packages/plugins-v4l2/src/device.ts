import { v4l2Calls, watchFd } from '@pipewire-ts/native-core';
import { defineDevice } from '@pipewire-ts/spa-node';
import { basename } from 'node:path';
import { DeviceFile, pathOf } from './device-file.js';
import { v4l2Plugins } from './index.js';

/** The device at the argument `path`, with one `v4l2.source`. It ends when it is unplugged. */
export default defineDevice({
  name: 'v4l2.device',
  create(host) {
    const file = new DeviceFile(pathOf(host.args));
    const { bus, card } = file.identity;
    // Unlike the path, the bus stays the same from boot to boot, but can have several devices.
    const name = `${bus}.${basename(file.path)}`.replaceAll(/[^\w.-]/g, '_');
    host.setDeviceProps({
      ...file.props,
      'media.class': 'Video/Device',
      'device.name': `v4l2_device.${name}`,
      'device.description': card,
    });
    host.addNode(v4l2Plugins.source, {
      args: host.args,
      props: { 'node.name': `v4l2_input.${name}` },
    });
    // A file that has asked for no events wakes only when its device goes.
    const watch = watchFd(file.fd, { priority: true }, () => {
      try {
        v4l2Calls().identify(file.fd);
      } catch (cause) {
        watch.close();
        host.fail(file.failure('use', cause));
      }
    });
    return {
      destroy() {
        watch.close();
        file.close();
      },
    };
  },
});
