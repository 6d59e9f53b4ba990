import type { AudioReader } from '@pipewire-ts/files';
import { PipeWireError } from '@pipewire-ts/spa-pod';
import { spendSamples } from './budget.js';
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

export const readSound = oncePerGraph(async (path, context): Promise<Sound> => {
  const warnings: Error[] = [];
  const reader = await open(path, (warning) => warnings.push(warning));
  const sound: Sound = { channels: reader.channels, frames: 0, chunks: [], warnings };
  try {
    for await (const { samples, frames } of reader) {
      spendSamples(context, samples.length);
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

/** Gives `count` frames of one channel from the frame `first` on, a chunk at a time. */
export function* piecesOf(
  { channels, chunks }: Sound,
  first: number,
  count: number,
  channel: number,
): Generator<Float32Array> {
  for (const chunk of chunks) {
    const frames = chunk.length / channels;
    const piece = new Float32Array(Math.max(Math.min(frames - first, count), 0));
    for (let i = 0; i < piece.length; i++) piece[i] = chunk[(first + i) * channels + channel];
    if (piece.length > 0) yield piece;
    first = Math.max(first - frames, 0);
    count -= piece.length;
  }
}
