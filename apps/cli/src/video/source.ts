import { readFile, writeFile } from 'node:fs/promises';
import { openCamera, openScreenCast } from '@pipewire-ts/portal';
import type { Region } from '@pipewire-ts/spa-node';
import { openVideoCapture, type CapturedFrame, type VideoOptions } from '@pipewire-ts/stream';
import { reasonOf } from '../report.js';
import { withCore } from '../with-core.js';
import type { SourceFlags } from './flags.js';

/** Frames that all have a picture. */
export interface Pictures extends AsyncIterable<CapturedFrame> {
  close(): Promise<void>;
}

const TOKEN_LINE = /^(pwts-restore-token 1 (\S*)\n?)?$/;

/** The token in a `--remember` file; none if that does not exist yet. */
async function readToken(path: string): Promise<string | undefined> {
  let text = '';
  try {
    text = await readFile(path, 'latin1');
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== 'ENOENT')
      throw new Error(`${path} cannot be read: ${reasonOf(cause)}.`, { cause });
  }
  // An editor may have added a byte order mark or other line ends.
  const match = TOKEN_LINE.exec(text.replace(/^\xef\xbb\xbf/, '').trim());
  if (match) return match[2];
  throw new Error(`${path} is no file that --remember has written. Name a new one.`);
}

async function openScreen(flags: SourceFlags, options: VideoOptions): Promise<Pictures> {
  const { only: types, cursor, remember } = flags;
  const cast = await openScreenCast({
    ...options,
    types,
    cursor: cursor ? 'embedded' : 'hidden',
    persist: remember !== undefined,
    restoreToken: remember === undefined ? undefined : await readToken(remember),
  });
  if (remember === undefined || !cast.restoreToken) return cast;
  try {
    await writeFile(remember, `pwts-restore-token 1 ${cast.restoreToken}\n`, { mode: 0o600 });
    return cast;
  } catch (cause) {
    await cast.close();
    throw new Error(`${remember} cannot be written: ${reasonOf(cause)}.`, { cause });
  }
}

/** Opens the source that the flags name, and closes it after the work. */
export async function withPictures(
  flags: SourceFlags,
  given: VideoOptions,
  work: (pictures: Pictures) => Promise<void>,
): Promise<void> {
  const { camera, target } = flags;
  const options = { ...given, ...flags.size, name: 'pwts' };
  const use = (pictures: Pictures): Promise<void> => work(pictures).finally(() => pictures.close());
  if (target !== undefined) {
    return withCore(flags, async (core) =>
      use(await openVideoCapture(core, { ...options, target, picturesOnly: true })),
    );
  }
  if (flags.remote !== undefined)
    throw new Error('--remote needs --target, as the portal has its own daemon.');
  if (!camera) return use(await openScreen(flags, options));
  return use(await openCamera({ ...options, camera: flags.cameraName }));
}

/** The part of a frame that is meant. GNOME sends a window in a corner of a larger picture. */
export function visiblePart({ crop, width, height }: CapturedFrame): Region {
  const whole = { x: 0, y: 0, width, height };
  if (!crop || crop.x < 0 || crop.y < 0 || crop.x >= width || crop.y >= height) return whole;
  const { x, y } = crop;
  return {
    x,
    y,
    width: Math.min(crop.width, width - x),
    height: Math.min(crop.height, height - y),
  };
}
