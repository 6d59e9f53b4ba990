import { writeFile } from 'node:fs/promises';
import { openScreenCast } from '@pipewire-ts/portal';
import { encode } from 'fast-png';

for await (const frame of await openScreenCast({ types: 'monitor', cursor: 'hidden' })) {
  const { width, height } = frame;
  await writeFile(process.argv[2] ?? 'screen.png', encode({ width, height, data: frame.toRgba() }));
  break;
}
