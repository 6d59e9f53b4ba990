// A plugin that takes the frames of its source, and reads one byte of each, until killed.
import { connect } from '@pipewire-ts/client';
import { exportNode } from '@pipewire-ts/stream';

const name = process.argv[2];
await exportNode(await connect(), new URL('video-plugin.js', import.meta.url), {
  name,
  props: { 'target.object': `${name}-source` },
});
