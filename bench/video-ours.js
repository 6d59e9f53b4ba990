// Takes the frames of its source, and reads one byte of each, until killed.
import { connect } from '@pipewire-ts/client';
import { exportNode, openVideoCapture } from '@pipewire-ts/stream';

const core = await connect();
if (process.argv[2] === 'plugin')
  await exportNode(core, new URL('video-plugin.js', import.meta.url), { name: 'plugin' });
else
  for await (const frame of await openVideoCapture(core, {
    name: 'capture',
    target: 'capture-source',
    format: 'BGRx',
  }))
    globalThis.first = frame.planes[0].data[0];
