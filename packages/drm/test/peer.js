// A consumer in a process of its own: peer.js TARGET DEVICE. It prints what each frame holds, and
// keeps the frame until it gets SIGUSR2.
import { connect } from '@pipewire-ts/client';
import { dmaBufSupport } from '@pipewire-ts/drm';
import { openVideoCapture } from '@pipewire-ts/stream';

const [target, device] = process.argv.slice(2);
const held = [];
process.on('SIGUSR2', () => held.splice(0).forEach((frame) => frame.release()));
const dmaBuf = dmaBufSupport({
  devices: [BigInt(device)],
  // The render nodes with timelines cannot import.
  ...(process.argv.includes('--no-import') && { import() {} }),
  onFallback: (error) => console.log(JSON.stringify({ refused: error.code })),
});
for await (const frame of await openVideoCapture(await connect(), { target, dmaBuf, buffers: 3 })) {
  if (process.argv.includes('--hold')) held.push(frame.retain());
  const { memory, info, planes, sync } = frame;
  const values = planes.map(({ data }) => [...new Set(data)]);
  console.log(
    JSON.stringify({ memory, device: String(info.deviceId), values, sync: Boolean(sync) }),
  );
}
