// A producer and a consumer agree on a GPU, and pass a frame as a DMA-BUF.
import { connect } from '@pipewire-ts/client';
import { dmaBufSupport, formatDeviceId, listDrmDevices, MODIFIER_LINEAR } from '@pipewire-ts/drm';
import { openVideoCapture, openVideoOutput } from '@pipewire-ts/stream';

const dmaBuf = dmaBufSupport({
  devices: listDrmDevices(),
  // Ask your graphics API what each device can do.
  formats: (_deviceId) => [{ format: 'BGRx', modifiers: [MODIFIER_LINEAR] }],
  onFallback: console.warn,
});

const core = await connect();
const out = await openVideoOutput(core, { name: 'gpu', width: 64, height: 48, dmaBuf });
const capture = await openVideoCapture(core, { target: 'gpu', dmaBuf });

const drawn = await out.dequeue();
drawn.planes[0].data.fill(200);
out.queue(drawn);

for await (const frame of capture) {
  console.log(formatDeviceId(frame.info.deviceId!), frame.toRgba().slice(0, 4).join());
  break;
}
await core.close();
