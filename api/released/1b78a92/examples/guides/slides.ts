// Offers a video source that fades from black to white.
import { connect } from '@pipewire-ts/client';
import { openVideoOutput } from '@pipewire-ts/stream';

const core = await connect();
const out = await openVideoOutput(core, {
  name: 'slides',
  format: 'BGRx',
  width: 64,
  height: 48,
  framerate: 25,
  driver: 'timer',
});
console.log('Ready.');
for (let shade = 0; ; shade = (shade + 1) % 256) {
  const frame = await out.dequeue(); // waits for a consumer and a free buffer
  frame.planes[0].data.fill(shade);
  out.queue(frame);
}
