// Saves one frame of a video source as a PNG: save-frame FILE [TARGET]
import { writeFile } from 'node:fs/promises';
import { connect } from '@pipewire-ts/client';
import { openVideoCapture } from '@pipewire-ts/stream';
import { encode } from 'fast-png';

const [file = 'frame.png', target] = process.argv.slice(2);
const core = await connect();
for await (const frame of await openVideoCapture(core, { target })) {
  // A screen cast can send a frame that only moves the cursor.
  if (frame.planes.length === 0) continue;
  const { width, height, format } = frame;
  await writeFile(file, encode({ width, height, data: frame.toRgba() }));
  console.log(`Saved ${width}x${height} ${format} as ${file}`);
  break;
}
await core.close();
