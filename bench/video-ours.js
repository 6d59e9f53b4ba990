// Takes the frames of its source, and reads one byte of each, until killed.
import { connect } from '@pipewire-ts/client';
import { openVideoCapture } from '@pipewire-ts/stream';

const name = process.argv[2];
const core = await connect();
for await (const frame of await openVideoCapture(core, {
  name,
  target: `${name}-source`,
  format: 'BGRx',
}))
  globalThis.first = frame.planes[0].data[0];
