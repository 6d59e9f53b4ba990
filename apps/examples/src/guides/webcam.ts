// Lists the cameras, and prints the colour in the corner of the first one's picture.
import { listCameras, openCamera } from '@pipewire-ts/portal';

for (const { description } of await listCameras()) console.log(description);
for await (const frame of await openCamera()) {
  console.log(frame.width, frame.height, ...frame.toRgba().subarray(0, 3));
  break;
}
