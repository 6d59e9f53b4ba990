import { extname } from 'node:path';
import type { CapturedFrame } from '@pipewire-ts/stream';
import { encode, type ImageData } from 'fast-png';
import type { SourceFlags } from './flags.js';
import { PictureFile } from './picture-file.js';
import { visiblePart, withPictures } from './source.js';

export interface ScreenshotFlags extends SourceFlags {
  delay: number;
}

/** How long a source that runs may take to send its first picture. */
const PATIENCE_MS = 10_000;

function imageOf(frame: CapturedFrame): ImageData {
  const { x, y, width, height } = visiblePart(frame);
  const [whole, data] = [frame.toRgba(), new Uint8Array(4 * width * height)];
  for (let row = 0; row < height; row++) {
    const start = 4 * ((y + row) * frame.width + x);
    data.set(whole.subarray(start, start + 4 * width), 4 * width * row);
  }
  return { width, height, data };
}

export async function screenshot(path: string, flags: ScreenshotFlags): Promise<void> {
  if (!['', '.png'].includes(extname(path).toLowerCase()))
    throw new Error(`${path} would not be what its name says: screenshots are PNG files.`);
  if (path === '-' && process.stdout.isTTY)
    throw new Error('A PNG is not for a terminal. Name a file, or use a pipe.');
  let image: ImageData | undefined;
  await withPictures(flags, {}, async (pictures) => {
    let due = flags.delay === 0;
    const timers = [
      // A still screen sends no further frame.
      setTimeout(() => ((due = true), image && void pictures.close()), 1000 * flags.delay),
      setTimeout(() => void pictures.close(), 1000 * flags.delay + PATIENCE_MS),
    ];
    try {
      for await (const frame of pictures) {
        image = imageOf(frame);
        if (due) break;
      }
    } finally {
      timers.forEach(clearTimeout);
    }
  });
  if (!image) throw new Error('The source has sent no picture.');
  const file = await PictureFile.create(path, encode(image));
  await file.close();
}
