import type { AudioReader } from '@pipewire-ts/files';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { oncePerGraph, sizeOfFile } from './files.js';

const MAX_SAMPLES = 2 ** 26;

/** The samples of a sound file, in interleaved chunks. */
export interface Sound {
  channels: number;
  frames: number;
  chunks: Float32Array[];
  /** Damage that did not keep the file from being read. */
  warnings: Error[];
}

async function open(path: string, onWarning: (error: Error) => void): Promise<AudioReader<'F32'>> {
  await sizeOfFile(path);
  const { readAudio } = await import('@pipewire-ts/files');
  return readAudio(path, { onWarning });
}

/** Reads only the header, so that a list's other files are never decoded. */
export const rateOfSound = oncePerGraph(async (path): Promise<number> => {
  const reader = await open(path, () => {});
  await reader.close();
  return reader.rate;
});

export const readSound = oncePerGraph(async (path): Promise<Sound> => {
  const warnings: Error[] = [];
  const reader = await open(path, (warning) => warnings.push(warning));
  const sound: Sound = { channels: reader.channels, frames: 0, chunks: [], warnings };
  try {
    for await (const { samples, frames } of reader) {
      sound.chunks.push(samples);
      if ((sound.frames += frames) * sound.channels <= MAX_SAMPLES) continue;
      const message = `${path} has more than the ${MAX_SAMPLES} samples that a convolver reads.`;
      throw new PipeWireError('ERR_OVERFLOW', message);
    }
  } finally {
    await reader.close();
  }
  if (sound.frames === 0) throw new PipeWireError('ERR_INVALID_FILE', `${path} has no samples.`);
  return sound;
});

/** Fills `target` with one channel, from the frame `first` on. */
export function copyChannel(
  { channels, chunks }: Sound,
  channel: number,
  first: number,
  target: Float32Array,
): void {
  let [from, to] = [first * channels + channel, 0];
  for (const chunk of chunks) {
    for (; from < chunk.length && to < target.length; from += channels) target[to++] = chunk[from];
    from -= chunk.length;
  }
}
