import { connect } from '@pipewire-ts/client';
import { v4l2Plugins } from '@pipewire-ts/plugins-v4l2';
import { exportNode } from '@pipewire-ts/stream';

const core = await connect();
const camera = await exportNode(core, v4l2Plugins.source, {
  name: 'camera',
  args: { path: '/dev/video0' },
});
camera.on('error', console.error);
await camera.setProps({ brightness: 200 });
console.log('Running until Ctrl-C.');
