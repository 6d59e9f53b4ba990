// A camera that fades from blue to magenta, again and again.
import { connect } from '@pipewire-ts/client';
import { openVirtualCamera } from '@pipewire-ts/stream';

const [width, height] = [1280, 720];
const camera = await openVirtualCamera(await connect(), {
  name: 'Fade',
  width,
  height,
  framerate: 30,
});
console.log('Ready.');
const pixels = Buffer.alloc(4 * width * height);
for (let red = 0; ; red = (red + 1) % 256) {
  await camera.write(pixels.fill(Uint8Array.of(red, 0, 255, 255))); // resolves at the frame rate
}
